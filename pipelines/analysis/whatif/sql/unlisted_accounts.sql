-- The ledger's assets and liabilities in these currencies that are no control totals. `is_first` marks each item's largest.
select
    source_row, finer_item, currency, balance,
    row_number() over (partition by item, currency order by abs(balance) desc, source_row) = 1 as is_first
from ledger
join ledger_items using (item)
where currency in $moved and side in ('asset', 'liability')
    and item not in ('investments', 'derivatives', 'policy_liabilities', 'subordinated_debt')
order by source_row
