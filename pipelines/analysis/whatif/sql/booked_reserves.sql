-- One row per policy in force of these products, per policy and in its currency. `account` is its units, which the ledger
-- may hold apart from the reserves.
select
    source_row, reserve, coalesce(ceded_reserve, reserve * (1 - retained_share)) as ceded,
    ceded_reserve is not null as is_stated, 1 - retained_share as coinsured,
    if(kind = 'unit_linked', coalesce(account_value, 0), 0) as account,
    2 * reserve < account and exists (from ledger where finer_item = 'segregated_fund_liabilities') as is_apart
from policies
join (select source_row, kind, future, retained_share from net_amount_at_risk) using (source_row)
where product in $products and not future
order by source_row
