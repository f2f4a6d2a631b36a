-- Cash surrender values less fulfilment cash flows, net of all reinsurance, by set (section 2.1.2.8). Products that
-- never pay a cash value stay out, and so do claims in payment.
with product as (
    select
        product, line_of_business || ': ' || coalesce(risk_set, product) as scope,
        -- Users' names stay out of line codes, which go into the workbook's formulas.
        'cash_value_deficiency.' || left(regexp_replace(lower(coalesce(risk_set, product)), '[^a-z0-9]+', '_', 'g'), 60) as code
    from products
    where list_contains($surrender_products::varchar[], product)
        or (has_cash_values and (own_model or kind not in ('whole_life', 'endowment')))
        or product in (select product from net_amount_at_risk where gross_cash_value > 0)
        or product in (select product from reconciling_values where net_cash_value > 0)
),

named as (
    select
        product, scope,
        code || if(count(distinct scope) over (partition by code) > 1, '.' || dense_rank() over (order by scope), '') as line
    from product
),

policy as not materialized (
    select policy.*, set_id
    from net_amount_at_risk as policy
    join policy_sets using (product, region, block, currency, future)
    where not future
),

active_share as (
    select
        set_id,
        coalesce(
            exact_sum(if(disabled_date is null, abs(gross_reserve), 0)) / nullif(exact_sum(abs(gross_reserve)), 0), 1
        ) as share
    from policy
    group by set_id
),

units as (
    select product, exact_sum(terms.account_value * scale) as held, exact_sum(terms.account_value * scale * retained_share) as retained
    from policy
    where kind = 'unit_linked'
    group by product
)

select line, scope, source_file, source_row, policy_id as reference, product as description, currency,
    net_cash_value - net_reserve as exposure
from policy
join named using (product)
where disabled_date is null

union all
select line, scope, policy_file, first_row, "set", product || ', risk adjustment', currency, -net * share
from policy_sets
join set_risk_adjustments using (set_id)
join active_share using (set_id)
join named using (product)
where net <> 0

union all
select line, scope, source_file, source_row, description, product, currency, net_cash_value - net_amount
from reconciling_values
join named using (product)
where item = 'policy_liabilities' and kind = 'reserve'

-- Units that are booked apart from the reserves are in the cash values, so they belong in the cash flows too.
union all
select line, scope, source_file, source_row, account, product || ', units', currency,
    -amount * retained / (select exact_sum(held) from units)
from ledger_balances, units
join named using (product)
where finer_item = 'segregated_fund_liabilities' and retained > 0
