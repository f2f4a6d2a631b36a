-- One row per holding, with its issuer, its NAIC category and its mortgage class as far as the extract tells them.
with identified as (
    select
        source_row, issuer, cusip,
        if(regexp_full_match(upper(security_id), '(US|CA).{9}\d'), upper(security_id)[3:11], upper(security_id)) as candidate,
        if(has_cusip_form(candidate), cusip_check_digit(candidate)::varchar = candidate[9], false) as checks
    from investments
),

keyed as (
    select
        source_row,
        lower(regexp_replace(issuer, '\s+', ' ', 'g')) as name,
        coalesce(if(stands_for_none(cusip), null, upper(cusip)[:6]), if(checks and uses_cusips, candidate[:6], null)) as prefix
    -- One in ten of an insurer's own references would pass the check by chance.
    from identified, (
        select count(*) filter (checks) * 2 > count(*) filter (has_cusip_form(candidate)) as uses_cusips from identified
    )
),

given as (
    select
        source_row, rbc_class, beta, mortgage_class, property_type, c3_phase, debt_service_coverage, operating_income_2,
        coalesce(prefix, if(name is null, null, coalesce(issuers_prefix, 'name: ' || name))) as issuer_key,
        read_designation(naic_designation) as designation,
        coalesce(in_foreclosure, false) as in_foreclosure,
        coalesce(encumbrance, 0) * rate as encumbrance,
        coalesce(unpaid_taxes, 0) * rate as unpaid_taxes,
        if(
            operating_income_2 is null,
            operating_income,
            list_dot_product([operating_income, operating_income_2, operating_income_3], $mortgages_income_weights::double[])
        ) as income,
        12 * coalesce(par, book_value) * if(
            coupon_rate = 0,
            1 / $mortgages_service_months,
            coupon_rate / 12 / (1 - pow(1 + coupon_rate / 12, -$mortgages_service_months))
        ) as debt_service,
        coalesce(debt_service_coverage, income / nullif(debt_service, 0)) as coverage
    from investments
    join keyed using (source_row)
    left join (select name, min(prefix) as issuers_prefix from keyed group by name) using (name)
    join exchange_rates using (currency)
),

rated as (
    select
        *,
        notches[if(len(notches) < 3, -1, -$bonds_split_rating::integer)] as notch,
        ($categories::varchar[])[if(notch > len($categories), len($categories), notch)] as by_rating,
        -- Coverage is rounded down and loan to value to the nearest, both in per cent.
        1 + len(list_filter($mortgages_grid_coverage::double[], lambda least_of_row:
            floor(coverage * 100 + 1e-9) < round(least_of_row * 100))) as grid_row,
        1 + len(list_filter($mortgages_grid_loan_to_value::double[], lambda least_of_column:
            round(loan_to_value * 100 + 1e-9) >= round(least_of_column * 100))) as grid_column,
        coverage is not null and loan_to_value is not null and finer_asset_class <> 'land_mortgage'
            and coalesce(property_type, '') not in ('hotel', 'farm') as fits_grid
    from holding_values
    join given using (source_row)
)

select
    source_file, source_row, security_id as reference, issuer, issuer_key, currency, country, book_value as value,
    asset_class, finer_asset_class, rbc_class, finer_relationship, segregated, listing, government_guaranteed, lien,
    insured_amount, in_foreclosure, unpaid_taxes, encumbrance, beta, designation, mortgage_class, c3_phase, redemption,
    coalesce(par, book_value) * coalesce(call_price, 1) as call_value,
    par is null as lacks_par,
    coalesce(original_months, months_to_maturity) <= $misc_short_term_months as short_term,
    days_overdue >= $mortgages_overdue_days as overdue,
    designation is null and len(notches) > 2 as split_rating,
    case
        when designation in $categories then designation
        when designation = by_rating[1] then by_rating
        when designation is not null then list_filter($categories::varchar[], lambda each: each[1] = designation)[-1]
        when not overdue then by_rating
    end as category,
    designation not in $categories and designation is distinct from by_rating[1] as lacks_category,
    coalesce(mortgage_class[3]::integer, if(
        fits_grid,
        least(($mortgages_grid_classes::integer[][])[grid_row][grid_column] + (coalesce(lien, 'first') <> 'first')::integer, 5),
        null
    )) as cm,
    mortgage_class is null and fits_grid as by_grid,
    by_grid and debt_service_coverage is null as by_income,
    by_income and operating_income_2 is not null as by_average
from rated
