-- What each policy adds to the deductions from Tier 1. Claims reserves belong to no policy's surrender.
with units as (
    select source_row, terms.account_value * scale as account
    from net_amount_at_risk
    where kind = 'unit_linked' and not future and terms.account_value > 0
),

-- Units that the ledger books apart from the reserves are a part of their policies' fulfilment cash flows.
booked_apart as (
    select source_row, account * least(greatest(owed, 0) / accounts, 1) as units
    from units,
        (select exact_sum(account) as accounts from units),
        (select exact_sum(amount) as owed from ledger_balances where finer_item = 'segregated_fund_liabilities')
),

policy as not materialized (
    select *, policy_id as reference from net_amount_at_risk where disabled_date is null
),

other_reserve as (
    select *, description as reference from reconciling_values where item = 'policy_liabilities' and kind = 'reserve'
),

deficiency as (
    select
        source_file, source_row, reference, product, currency,
        -- The insurer keeps of the risk adjustment what it keeps of the cover.
        net_cash_value - (
            net_reserve + coalesce(units, 0) * retained_share + coalesce(gross_risk_adjustment, 0) * booked_share
                * if(gross_sum_assured > 0, net_sum_assured / gross_sum_assured, retained_share)
        ) as exposure
    from policy
    left join booked_apart using (source_row)
    cross join booked_risk_adjustment()
    union all
    select source_file, source_row, reference, product, currency, net_cash_value - net_amount from other_reserve
),

valued as not materialized (from net_liabilities('jamaica', 'best_estimate')),

unvalued as (select source_row from policy anti join valued using (source_row)),

liabilities as (
    select source_file, source_row, reference, product, currency, net_reserve as liability
    from policy
    where $negative_reserves = 'reserve'
    union all
    select source_file, source_row, reference, product, currency, net
    from policy
    join valued using (source_row)
    where $negative_reserves <> 'reserve'
    union all
    -- A policy with no best estimate is kept, so that the return is refused.
    select source_file, source_row, reference, product, currency, if(future, net_reserve, null)
    from policy
    semi join unvalued using (source_row)
    where $negative_reserves <> 'reserve'
    union all
    select source_file, source_row, reference, product, currency, net_amount from other_reserve
)

select line, scope, source_file, source_row, reference, product as description, currency, exposure
from deficiency
join cash_value_groups($cash_value_grouping) using (product)

union all

select 'negative_reserves.policies', null, source_file, source_row, reference, product, currency, -liability
from liabilities
where liability < 0 or liability is null
