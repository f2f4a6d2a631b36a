-- Each policy row's amount at risk, premium and guarantees, under the lines that charge them.
with in_force as not materialized (
    select
        *,
        list_has_any(guarantees, ['death', 'enhanced_death']) as guarantees_death,
        case
            when line = 'accumulation' then greatest(net_cash_value, account)
            when $less_reserve and kind in ('whole_life', 'endowment', 'universal_life') then greatest(best_estimate, 0)
            else net_cash_value
        end as funded,
        if(adjustable, 'adjustable', 'fixed') as row_of_table
    from bscr_policies($valuation_date, $less_reserve)
    where not future and not on_claim
),

paying as (
    select source_file, source_row, reference, description, currency, set_id, line, guaranteed_months, benefit_years, premium
    from in_force
    union all by name
    select 'close.toml' as source_file, 'annual_premium' as reference, product as description, line, benefit_years,
        annual_premium as premium,
        (select -min(source_row) from reconciling_values as other where other.product = placed.product) as set_id
    from bscr_products as placed
    join (select product, benefit_years from products) using (product)
),

guaranteed as (
    select
        *,
        if(guarantee = 'accumulation',
            'accumulation_' || bscr_band(coalesce(months_left / 12 - 1e-9, 999), $accumulation_years), guarantee) as scope,
        if(guarantee in ('death', 'enhanced_death'), greatest(guaranteed_value, if(net_sum_assured > account, net_sum_assured, null)), guaranteed_value)
            as promised,
        greatest(promised * if(guarantee = 'income', $income_share, 1) - account, 0) as at_risk
    from (select *, unnest(guarantees) as guarantee from in_force where len(guarantees) > 0)
)

select
    'long_term.' || if(line = 'critical_illness', 'morbidity.critical_illness.', 'mortality.') || row_of_table || '.at_risk' as line,
    source_file, source_row, reference, description, currency, set_id, greatest(net_sum_assured - funded, 0) as exposure
from in_force
where line in ('life', 'group_life', 'accumulation', 'critical_illness') and not guarantees_death and exposure > 0

union all by name
select
    case
        when line in ('stop_loss', 'riders') then 'long_term.' || line
        when line in ('sickness', 'group_health') then 'long_term.morbidity.premiums.sickness'
        else 'long_term.morbidity.premiums.' || if(benefit_years <= $short_benefit_years, 'short_', 'long_')
            || bscr_band(coalesce(guaranteed_months / 12 - 1e-9, 999), $guarantee_years)
    end as line,
    source_file, source_row, reference, description, currency, set_id, premium as exposure
from paying
where line in ('stop_loss', 'riders', 'sickness', 'group_health', 'disability', 'group_disability') and premium > 0

union all by name
select concat_ws('.', 'long_term.guarantees', scope, base, volatility) as line, scope, source_file, source_row, reference,
    description, currency, set_id, if(base = 'value', promised, at_risk) as exposure
from guaranteed, (values ('value'), ('at_risk')) as bases (base)
where promised > 0

union all by name
select 'death_guarantees.' || counted as line, source_file, source_row, reference, description, currency, set_id,
    "count" as exposure
from in_force, (values ('all'), ('multiple')) as counts (counted)
where guarantees_death
    and (counted = 'all' or len(list_filter(guarantees, lambda name: name not in ('death', 'enhanced_death'))) > 0)
