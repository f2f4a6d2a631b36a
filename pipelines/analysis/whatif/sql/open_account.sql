insert into ledger by name
select
    $file as source_file, $row as source_row, 'whatif_' || $finer as account, 'What-if: ' || replace($finer, '_', ' ') as name,
    $item as item, $finer as finer_item, $debit as balance, $currency as currency, $block as block
