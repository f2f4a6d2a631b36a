-- Net liabilities by block, which share out currency risk (section 5.6.7). If the offset is elected, also the basic
-- capital requirement of each region and currency (section 1.4.5).
with policy as (
    select
        suffix, set_places.region, product, "set", policy.currency, min(policy.source_file) as source_file,
        min(source_row) as source_row, exact_sum(policy.net_reserve) as liability,
        exact_sum(greatest(net_amount_at_risk, 0)) as at_risk,
        exact_sum(terms.guaranteed_value * scale * retained_share) as guaranteed
    from net_amount_at_risk as policy
    join policy_sets using (product, region, block, currency, future)
    join set_places using (set_id)
    where not future
    group by all
),

liability as (
    select * exclude ("set"), product as reference, "set" as description from policy

    union all by name
    select suffix, region, product, currency, source_file, source_row, net_amount as liability, product as reference, description
    from reconciling_values
    join places using (held_in, block)
    where item = 'policy_liabilities'

    union all by name
    select suffix, region, currency, source_file, source_row, amount as liability, account as reference, coalesce(name, item) as description
    from ledger_balances
    join places using (held_in, block)
    where side = 'liability' and item <> 'policy_liabilities'
),

basic as (
    select
        liability.*,
        unnest([
            'liabilities',
            case
                when kind in ('payout_annuity', 'accumulation_annuity') then 'annuities'
                when kind = 'guaranteed_investment' then 'investment_contracts'
                when kind <> 'unit_linked' and (has_cash_values or participating or is_health) then 'cash_value'
            end,
            if(has_cash_values, null, 'at_risk'),
            'fund_guarantees'
        ]) as measure,
        unnest([liability, liability, at_risk, guaranteed]) as amount
    from liability
    left join products using (product)
    where $currency_offset
)

select
    'currency.liabilities' || suffix as line, null as scope, source_file, source_row, reference, description, currency,
    liability as exposure, null as factor_name
from liability
where liability <> 0

union all
select
    format('currency.basic.{}.{}', region, lower(currency)), currency, source_file, source_row, reference,
    concat_ws(', ', description, measure), currency, amount, 'market.currency.basic.' || measure
from basic
where measure is not null and amount <> 0
