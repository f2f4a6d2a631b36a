-- Section 8.2's exposures. The ledger has no regions, so its premiums are shared out by the premiums in force.
with policy as not materialized (
    select
        policy.source_file, source_row, set_id, policy.product, policy.kind, policy.currency, place.region, fund_guarantee,
        case
            when is_health then 'other_premiums'
            when policy.kind in ('payout_annuity', 'accumulation_annuity', 'unit_linked', 'guaranteed_investment') then 'annuities'
            else business || '_life'
        end as premium_row,
        scale * terms.annual_premium as premium, scale * terms.annual_benefit as income,
        scale * terms.account_value as account,
        policy.gross_reserve, 1 - retained_share as coinsured
    from net_amount_at_risk as policy
    join policy_sets using (product, region, block, currency, future)
    join set_places as place using (set_id)
    join products on products.product = policy.product
    where not future
),

in_force as (select premium_row, region, exact_sum(premium) as premium from policy group by all having sum(premium) > 0),

booked as (
    select *, case item
        when 'premium_income' then 'unsplit'
        when 'individual_life_premiums' then 'individual_life'
        when 'group_life_premiums' then 'group_life'
        when 'assumed_premiums' then 'assumed'
        when 'individual_health_premiums' then 'other_premiums'
        when 'group_health_premiums' then 'other_premiums'
    end as booked_as
    from annual_income
),

shares as (
    select booked_as, premium_row, region, premium / sum(premium::decimal(38, 10)) over (partition by booked_as) as share
    from (select distinct booked_as from booked)
    join in_force on premium_row = booked_as or (booked_as = 'unsplit' and premium_row like '%_life')
)

select
    'volume.' || coalesce(premium_row, replace(booked_as, 'unsplit', 'individual_life')) || '.' || coalesce(region, $home) as line,
    source_file, source_row, reference, item as description, null as currency, amount * coalesce(share, 1) as exposure
from booked
left join shares using (booked_as)
where booked_as is not null

union all

select
    'volume.' || case
        when kind = 'payout_annuity' then 'payout_annuities'
        when kind = 'universal_life' then kind
        when fund_guarantee is not null then 'guaranteed_funds'
        else 'other_accounts'
    end || '.' || region,
    source_file, source_row, null, product, currency,
    if(kind in ('universal_life', 'unit_linked'), account, gross_reserve)
from policy
where kind in ('payout_annuity', 'accumulation_annuity', 'universal_life', 'unit_linked', 'guaranteed_investment')

union all

select 'volume.' || if(kind = 'payout_annuity', 'payout_annuities', 'other_accounts') || '.' || place.region,
    policy_file, first_row, null, product || ', risk adjustment', currency, gross
from set_risk_adjustments
join policy_sets using (set_id)
join products using (product)
join set_places as place using (set_id)
where kind in ('payout_annuity', 'accumulation_annuity') and gross <> 0

union all

select 'volume.' || if(products.kind = 'payout_annuity', 'payout_annuities', 'other_accounts') || '.' || region,
    source_file, source_row, null, product, currency, gross_amount
from reconciling_values as reserve
join products using (product)
join places on (places.held_in, places.block) = (reserve.held_in, reserve.block)
where reserve.kind = 'reserve' and products.kind in ('payout_annuity', 'accumulation_annuity', 'guaranteed_investment')

union all

-- Units that the policies' accounts don't already count.
select
    'volume.' || if(exists (from products where fund_guarantee is not null), 'guaranteed_funds', 'other_accounts') || '.' || region,
    source_file, source_row, account, coalesce(name, finer_item), currency,
    amount * (select coalesce(1 - in_both / nullif(owed, 0), 1) from units_apart)
from ledger_balances
join places using (held_in, block)
where finer_item = 'segregated_fund_liabilities'

union all

select 'operational.general.ceded', source_file, source_row, reference, item, null, -amount
from annual_income
where item = 'ceded_premiums'

union all

-- Annuity payments that are ceded, and ceded premiums where the ledger shows none.
select 'operational.general.ceded', source_file, source_row, null, product, currency,
    coinsured * if(kind = 'payout_annuity', income, coalesce(premium, 0))
from policy
where coinsured > 0 and (kind = 'payout_annuity' or not exists (from annual_income where item = 'ceded_premiums'))
