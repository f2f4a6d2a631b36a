-- One row per policy row or reconciling reserve, with its class of mortality, longevity and interest rate risk.
with booked as (
    select
        policy.source_file, policy.source_row, policy.policy_id as reference, policy.product, policy.currency,
        true as is_policy, not future as in_force, policy.disabled_date is not null as disabled,
        gross_reserve, net_reserve, net_sum_assured, coalesce(loan, 0) as loan, guaranteed_months,
        net_sum_assured / nullif(policy.count, 0) as retained_risk,
        scale * terms.annual_premium as premium, retained_share,
        scale * terms.account_value * retained_share as account,
        gross_cash_value > 0 as withdrawable,
        round(1 - cash_value / nullif(terms.account_value, 0), 4) as surrender_charge,
        months_between($valuation_date, expiry_date) as months_left,
        coalesce(terms.deferral_years, 0) + guarantee_years >= terms.term_years as certain,
        'policy' as reserve_kind
    from net_amount_at_risk as policy
    left join (
        select source_row, cash_value, guarantee_years
        from policies
        where coalesce(account_value, guarantee_years) is not null
    ) using (source_row)

    union all by name
    select
        source_file, source_row, description as reference, product, currency, false as is_policy, kind = 'reserve' as in_force,
        kind like 'disabled_lives%' as disabled, gross_amount as gross_reserve, net_amount as net_reserve,
        0 as net_sum_assured, 0 as loan, net_cash_value > 0 as withdrawable, kind as reserve_kind,
        (select min(guaranteed_months) from net_amount_at_risk where product = reserve.product) as guaranteed_months
    from reconciling_values as reserve
    where item = 'policy_liabilities'
)

select
    booked.* exclude (guaranteed_months, surrender_charge, months_left, certain), kind, health, testing,
    if(in_force, if(mortality = 'group_term', if(guaranteed_months <= $mortality_short_months, 'group_short', 'group_long'), mortality), null)
        as category,
    in_force and coalesce(life_contingent, not certain, true) as life_contingent,
    case
        when not in_force then null
        when interest_risk = 'gic' then if(months_left <= $interest_maturing_months, 'low', 'medium')
        when interest_risk is distinct from 'annuity' then interest_risk
        when not withdrawable or kind = 'payout_annuity' then 'low'
        else if(surrender_charge >= $interest_surrender_charge, 'medium', 'high')
    end as risk
from booked
join rbc_products using (product)
join products using (product)
