select
    if(category = 'federal', 'mortality.federal', 'mortality.' || category || '.at_risk') as line,
    source_file, source_row, reference, product as description, currency,
    case
        when category = 'federal' then net_sum_assured
        -- The units may be booked outside the reserve.
        when kind = 'unit_linked' then greatest(net_sum_assured - greatest(net_reserve, account), 0)
        else net_sum_assured - net_reserve
    end as exposure
from rbc_policies
-- An amount at risk that close.toml gives is already net of the reserves that have no policy row.
semi join (
    select product, true as is_policy from rbc_products
    union all
    select product, false from rbc_products semi join policy_sets using (product) where amount_at_risk is null
) using (product, is_policy)
where category is not null

union all
select
    case mortality
        when 'federal' then 'mortality.federal'
        when 'group_term' then 'mortality.group_long.at_risk'
        else 'mortality.' || mortality || '.at_risk'
    end,
    'close.toml', null, 'amount_at_risk', product, null, amount_at_risk
from rbc_products
where amount_at_risk is not null

-- What is ceded without an assessment goes back to the policy's category, and comes off the one with the least factors.
union all
select
    'mortality.' || unnest([category, if(category like 'group%', 'group_short', 'flexible')]) || '.at_risk',
    source_file, source_row, reference, concat_ws(', ', product, treaty_id), currency,
    unnest([ceded_sum_assured - ceded_reserve, ceded_reserve - ceded_sum_assured])
from (from rbc_policies where is_policy and category <> 'federal')
join ceded_policies using (source_file, source_row)
where list_contains($unassessed_treaties::varchar[], treaty_id)

union all
select 'longevity.reserves', source_file, source_row, reference, product, currency, net_reserve
from rbc_policies
where life_contingent and (net_reserve > 0 or not is_policy)

union all
select 'health.' || health || '.premium', source_file, source_row, reference, product, currency, premium
from rbc_health

union all
select 'health.' || rbc_health.health || '.claims', source_file, source_row, reference, product, currency,
    premium * coalesce(loss_ratio, 1)
from rbc_health
join rbc_products using (product)
where rbc_health.health in $on_claims and incurred_claims is null

union all
select 'health.' || health || '.claims', 'close.toml', null, 'incurred_claims', product, null, incurred_claims
from rbc_products
where incurred_claims is not null

union all
select 'health.claim_reserves', source_file, source_row, reference, product, currency, net_reserve
from rbc_policies
where disabled or (reserve_kind = 'unreported_claims' and regexp_matches(health, '(disability|_term|care)$'))

union all (
    select 'health.accidental_death.largest_risk', source_file, source_row, reference, product, currency, retained_risk
    from rbc_policies
    where health = 'accidental_death' and in_force and retained_risk > 0
        and exists (from rbc_health where health = 'accidental_death')
    order by retained_risk desc, source_row
    limit 1
)

union all
select 'business.separate_accounts', source_file, source_row, reference, product, currency, gross_reserve
from rbc_policies
where (kind = 'unit_linked' or testing = 'variable') and in_force and gross_reserve > 0

union all
select 'business.separate_accounts', source_file, source_row, account, coalesce(name, finer_item), currency, amount
from ledger_balances
where finer_item = 'segregated_fund_liabilities'
