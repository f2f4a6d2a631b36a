-- One row per currency of unit-linked accounts: those that the best estimate holds (`valued`), those that an own model
-- leaves to the ledger (`unvalued`), and the part of the first that the ledger books apart from the reserves (`apart`).
-- A reserve or a best estimate holds an account if it is nearer to that than to nil.
-- `lifecap report` runs this on stored versions too, which may be from before `net_amount_at_risk` had `terms`.
with by_set as (
    select
        set_id, currency, exact_sum(scale * account_value) as accounts,
        exact_sum(if(2 * gross_reserve < scale * account_value, scale * account_value, 0)) as apart
    from net_amount_at_risk
    join (select source_row, account_value from policies) using (source_row)
    join (select set_id, product, region, block, currency, future from policy_sets) using (product, region, block, currency, future)
    where kind = 'unit_linked' and not future
    group by all
),

tested as (
    select by_set.*, source_file is null or 2 * gross >= accounts as held
    from by_set
    join set_results using (set_id)
    where regime = $regime and run = $run and measure = 'liability'
)

select
    currency, exact_sum(if(held, accounts, 0)) as valued, exact_sum(if(held, 0, accounts)) as unvalued,
    exact_sum(if(held, apart, 0)) as apart
from tested
group by currency
order by currency
