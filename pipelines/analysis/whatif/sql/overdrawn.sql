select source_row, block, balance from ledger where item = 'cash' and currency = $currency and balance < 0 order by all
