-- One row per holding, property's leases, asset under a fund or pass-through, and reconciling item, with the rating
-- that section 3.1.1 gives it and the maturity of its own cash flows.
with in_capital as (select distinct source_file, source_row, true as is_deducted from deducted_assets),

holding as (
    select
        holding_values.*, suffix, region, source_row as holding_row,
        coalesce(is_deducted, false) as deducted,
        list_position($subgroups::varchar[], index_subgroup) as subgroup,
        deducted or segregated or subgroup is not null as set_apart
    from holding_values
    join places using (held_in, block)
    left join in_capital using (source_file, source_row)
),

lease as (
    select holding_row, results.value as lease_value
    from holding
    left join holding_results as results
        on results.source_row = holding_row and regime = 'canada_licat' and run = region || '.initial'
    where annual_rent > 0 and not set_apart
),

claim as (
    select 'holding' as part, holding.*, if(lease.holding_row is null, 0, lease_value) as lease_value
    from holding
    left join lease using (holding_row)

    -- Level monthly rent has the cash flows of a loan with no interest.
    union all by name
    select
        'leases' as part, holding_row, source_file, source_row, security_id, issuer, country, currency, suffix,
        'other_debt' as asset_class, 'finance_lease' as finer_asset_class, true as is_debt, lease_value as book_value,
        lease_value * annual_recoveries / annual_rent as recoveries,
        second_best_notch, issuer_notch, risk_free_issuer, days_overdue, impaired,
        lease_value as par, 0 as coupon_rate, 12 as coupon_frequency, 'fixed' as coupon_type, 'sinking' as redemption,
        months_of_lease as months_to_maturity
    from holding
    join lease using (holding_row)

    union all by name
    select
        'underlying' as part, fund_row as holding_row, is_debt(under.asset_class) as is_debt,
        under.* exclude (fund_row, fund_id, market_value, book_value, currency), underlying_currency as currency, held_in,
        list_filter([notch_sp, notch_moodys, notch_fitch, notch_other], lambda notch: notch is not null) as notches,
        assessed(notches) as second_best_notch
    from underlying_holdings as under
    join (select source_row as fund_row, held_in from holding) using (fund_row)
    where not left_over

    union all by name
    select
        'reconciling' as part, source_file, source_row, 'Reconciling item' as security_id, description as issuer,
        currency, suffix, asset_class, finer_asset_class, is_debt(asset_class) as is_debt,
        gross_amount as book_value, gross_amount as market_value, is_deducted as deducted
    from reconciling_values
    join places using (held_in, block)
    left join in_capital using (source_file, source_row)
    where item = 'investments'
),

-- A national currency's ISO code begins with its country's.
sovereign as (
    select left(currency, 2) as country, max(notch) as sovereign_notch
    from fx
    join rating_scale on rating = sovereign_rating
    group by all
),

-- A name such as Government can stand for several issuers, so its countries tell them apart.
shared_names as (
    select issuer, true as name_is_shared from holding_values group by issuer having min(country) <> max(country)
),

described as materialized (
    select
        * exclude (name_is_shared),
        row_number() over (order by part, holding_row, source_row) as claim_id,
        finer_asset_class in ('asset_backed_security', 'mortgage_pass_through', 'resecuritization') as securitized,
        asset_class like '%_mortgage' as is_mortgage,
        category_of(second_best_notch) as own_grade,
        -- A good rating in a sovereign's own currency says nothing of its debt in another.
        category_of(coalesce(issuer_notch, if(
            is_sovereign(asset_class) and (left(currency, 2) = country or category_of(sovereign_notch) >= category('BB')),
            sovereign_notch,
            null
        ))) as issuer_grade,
        coalesce(country, held_in) = 'CA' as in_canada,
        if(part = 'holding' and issuer is not null, [issuer, if(name_is_shared, country, null)], [null, claim_id::varchar])
            as obligor,
        -- A perpetual is repaid after 100 years, as in the valuation of assets.
        coalesce(months_to_maturity / 12, if(redemption = 'perpetual', 100, null)) as term_years,
        -- A short-term rating never supports a long-term claim.
        if(term_years * 12 > $terms_paper_months, null, assessed(short_term_grades)) as short_term,
        if(coupon_frequency > 0, coupon_frequency, 1) as frequency,
        coalesce(
            par > 0 and coupon_type <> 'inflation_linked' and coupon_rate >= 0 and (coupon_frequency > 0 or coupon_rate = 0),
            false
        ) as scheduled
    from claim
    left join sovereign using (country)
    left join shared_names using (issuer)
),

-- Joined, since a window would sort every column of every claim.
obligors as (
    select
        obligor, min(issuer_group) as any_group,
        max(greatest(issuer_grade, if(is_debt and not securitized, own_grade, null))) as worst_grade,
        min(if(is_debt and not securitized and not is_mortgage, second_best_notch, null)) as best_notch,
        max(issuer_notch) as senior_notch,
        coalesce(bool_or(is_debt and assessed(short_term_grades) > 3), false) as has_low_short_term
    from described
    group by obligor
),

inferred as (
    select
        described.* replace (coalesce(issuer_group, any_group) as issuer_group),
        obligors.* exclude (obligor, any_group),
        greatest(ceil(term_years * frequency - 1e-9), 1) as payments,
        coupon_rate / frequency as interest
    from described
    join obligors on obligors.obligor is not distinct from described.obligor
),

-- Payments run back from maturity. Per unit of par, `paid` is their sum, and `early` weights each by the number of
-- periods that it comes before the last.
summed as (
    select
        *,
        case
            when not scheduled then 1
            when redemption = 'amortising' and interest > 0 then payments * interest / (1 - (1 + interest) ** -payments)
            when redemption in ('amortising', 'sinking') then 1 + interest * (payments + 1) / 2
            else 1 + interest * payments
        end as paid,
        case
            when not scheduled then 0
            when redemption = 'amortising' then paid * (payments - 1) / 2
            when redemption = 'sinking' then (payments - 1) / 2 + interest * (payments * payments - 1) / 3
            else interest * payments * (payments - 1) / 2
        end as early
    from inferred
)

select
    *,
    case
        when own_grade is not null or securitized or is_mortgage then own_grade
        when worst_grade >= category('BB') then worst_grade
        when finer_asset_class not in ('subordinated_bond', 'commercial_paper') then issuer_grade
    end as grade,
    paid * if(par > 0, par, book_value) as cash_flows,
    if(term_years <= 0, 0, term_years - early / paid / frequency) as own_years
from summed
