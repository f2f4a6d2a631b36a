-- One row per asset, with funds looked through: its value, its standing, and the one `module` that charges it.
-- `rests_on` names the unconfirmed parameters that bore on it.
with leased as (
    select least(coalesce(
        (select exact_sum(asset) from leases where "use" in ('own_use_property', 'investment_property'))
            / (select nullif(exact_sum(value), 0) from economic_rows where finer_item = 'right_of_use_assets'), 0
    ), 1) as buildings
),

-- A right of use is property only as far as `leases` says so.
held as (
    from economic_rows where finer_item is distinct from 'right_of_use_assets'
    union all
    select economic_rows.* replace (kind as class, value * if(kind = 'equipment', 1 - buildings, buildings) as value)
    from economic_rows, leased, (values ('own_use_property'), ('equipment')) as kinds (kind)
    where finer_item = 'right_of_use_assets'
),

assets as (
    select
        * exclude (held_in, booked, line),
        row_number() over (order by origin, source_file, source_row, reference, class) as asset,
        case
            when segregated then 'linked'
            when block in (from participating_blocks) then 'participating'
            else 'general'
        end as part
    from held
    where line like 'assets.%' and value <> 0
),

-- An issuer whose spread widens doesn't call, so such a bond runs to maturity.
analytics as (
    select distinct on (source_row) source_row, greatest(modified_duration, if(
        call_date is not null and redemption not in ('amortising', 'sinking'),
        bullet_duration(
            coalesce(months_to_maturity / 12, $perpetual_years), coupon_rate, greatest(coupon_frequency, 1), projected.yield
        ),
        null
    )) as modified_duration
    from holding_analytics as projected
    join holding_values using (source_row)
    where curve in ('solvency2', 'default') and isfinite(projected.modified_duration)
    order by source_row, curve desc
),

protection as (
    select
        holding_row as source_row,
        exact_sum(if(cover.kind = 'collateral', cover.amount * if(at_par, 1, $collateral_share), 0)) as collateral,
        bool_or(cover.kind = 'collateral' and not at_par) as has_haircut,
        exact_sum(if(cover.kind = 'guarantee' and is_exempt, cover.amount, 0)) as guaranteed
    from (
        select
            cover.*, provider_type = 'cash' and cover.currency = holding.currency as at_par,
            if(
                provider_type = 'government',
                list_contains($union, cover.country) and is_own_currency(cover.country, holding.currency, $euro),
                cover.source_row in (select source_row from credit_protection where risk_free_issuer)
            ) as is_exempt
        from protected_holdings as cover
        join holding_values as holding on holding.source_row = holding_row
        where not related and (
            months_of_cover is null or (months_of_cover > 0 and months_of_cover >= holding.months_to_maturity)
        )
    ) as cover
    group by all
),

listed as (
    select
        asset, origin, class, part, assets.source_file, assets.source_row, reference, description as issuer, issuer_group,
        assets.currency, value, assets.asset_class, assets.finer_asset_class, item, finer_item, days_outstanding,
        reinsurer, country, listing, risk_free_issuer, government_guaranteed, covered_bond, senior_tranche,
        qualifying_infrastructure, equity_purpose, notches, issuer_notch, loan_to_value, lien, impaired, days_overdue,
        collateral, has_haircut, guaranteed, insured_amount, coalesce(par, value) as principal, months_to_maturity,
        coalesce(holding.duration, other.duration) as duration,
        -- A floating rate's effective duration says nothing of its spread.
        coalesce(spread_duration, modified_duration, if(coupon_type = 'floating', null, holding.duration), other.duration)
            as known_duration
    from assets
    left join holding_values as holding on origin = 'holding' and holding.source_row = assets.source_row
    left join analytics on analytics.source_row = holding.source_row
    left join protection on protection.source_row = holding.source_row
    left join (select source_row, duration from reconciling_values) as other
        on origin = 'reconciling' and other.source_row = assets.source_row
    where not (origin = 'holding' and assets.source_row in (select fund_row from fund_look_through))

    union all by name

    select
        asset, 'underlying' as origin, part, inside.source_file, inside.source_row,
        concat_ws(' in ', inside.security_id, reference) as reference, if(left_over, description, inside.issuer) as issuer,
        underlying_group as issuer_group, underlying_currency as currency, value * weight as value, inside.asset_class,
        inside.finer_asset_class, inside.country, inside.listing, inside.risk_free_issuer, inside.government_guaranteed,
        inside.covered_bond, inside.senior_tranche, inside.issuer_notch, inside.loan_to_value, inside.lien, inside.impaired,
        inside.days_overdue, inside.months_to_maturity, fund.equity_purpose, underlying_duration as duration,
        coalesce(inside.spread_duration, underlying_duration) as known_duration,
        list_sort(list_filter(
            [inside.notch_sp, inside.notch_moodys, inside.notch_fitch, inside.notch_other], lambda notch: notch is not null
        )) as notches,
        inside.security_id is null and inside.issuer is null as is_grouped
    from assets
    join fund_look_through as inside on fund_row = assets.source_row
    join holding_values as fund on fund.source_row = fund_row
    where origin = 'holding' and weight <> 0
),

issuer_groups as (select name_key(issuer) as issuer_key, max(issuer_group) as any_group from listed group by all),

named as (
    select
        listed.*, party.notch as party_notch, party.spread_step, party.concentration_step, party.probability,
        coalesce(
            party.group_name,
            if(listed.issuer is null, issuer_group, any_group),
            party.name,
            listed.issuer
        ) as group_name,
        party.name as party_name
    from listed
    left join issuer_groups on issuer_key = name_key(listed.issuer)
    left join market_parties as party on if(
        origin = 'ledger', list_contains(party.accounts, reference), name_key(party.name) = name_key(listed.issuer)
    )
),

described as (
    select
        *,
        coalesce(finer_asset_class in ('asset_backed_security', 'resecuritization'), false) as is_securitisation,
        coalesce(asset_class like '%_mortgage' or finer_asset_class in ('loan', 'finance_lease'), false) as is_loan,
        coalesce(asset_class in ('treasury_bill', 'treasury_bond', 'government_bond'), false) as is_sovereign,
        coalesce(is_debt(asset_class) or (asset_class = 'deposit' and months_to_maturity > 0), false)
            or (origin = 'ledger' and class = 'other_loans') as is_credit,
        quality_step(coalesce(issuer_notch, party_notch), $last_notches) as issuer_step,
        -- The issuer's rating serves for its senior debt, and for other debt only where it is worse than none.
        case
            when is_securitisation then quality_step(notches[2], $last_notches)
            when len(notches) > 0 then quality_step(coalesce(notches[2], notches[1]), $last_notches)
            when finer_asset_class is distinct from 'subordinated_bond' or issuer_step > 3 then issuer_step
        end as step,
        is_own_currency(country, currency, $euro || $euro_lately) as in_own_currency,
        coalesce(list_contains($union, country), false) as in_union,
        coalesce(list_contains($other_eea, country), false) as in_other_eea,
        is_sovereign or coalesce(government_guaranteed, false) as on_the_state,
        is_credit and coalesce(
            (on_the_state and in_own_currency and (in_union or (in_other_eea and $eea_exempt)))
                or coalesce(risk_free_issuer and not is_sovereign, false)
                or (guaranteed > 0 and guaranteed >= principal - 0.005),
            false
        ) as is_exempt,
        coalesce(
            finer_asset_class in ('provincial_bond', 'municipal_bond') and in_own_currency and (in_union or in_other_eea)
                and $regional_step::integer is not null and not is_exempt,
            false
        ) as is_regional,
        is_loan and not is_exempt and $defaulted_days::integer is not null
            and coalesce(impaired or days_overdue > $defaulted_days::integer, false) as is_defaulted,
        -- `loan_to_value` leaves out another lender's prior charge.
        coalesce(
            $qualifying_mortgages and lien is distinct from 'other' and finer_asset_class = 'residential_mortgage' and loan_to_value > 0 and not is_exempt
                and sum(if(is_loan, coalesce(principal, value), 0)::decimal(38, 10))
                    over (partition by name_key(coalesce(group_name, reference))) <= $mortgage_limit,
            false
        ) as is_retail_mortgage,
        coalesce(asset_class = 'own_use_property' or class = 'own_use_property', false) as in_own_use,
        coalesce(listing = 'junior' and (in_union or in_other_eea) and $junior_markets, false) as on_junior_market
    from named
)

select
    * replace (
        coalesce(collateral, 0) as collateral, if(is_regional, $regional_step::integer, step) as step,
        coalesce(is_grouped, false) as is_grouped
    ),
    row_number() over (order by asset, source_file, source_row) as position,
    case
        when class in ('intangibles', 'own_shares') or finer_item = 'cash_on_premises' then 'none'
        when origin in ('derivative', 'reinsurer') then origin
        when is_defaulted or is_retail_mortgage then 'type2'
        when is_credit then if(is_securitisation and not is_exempt, 'securitisations', 'bonds')
        when asset_class in ('cash', 'deposit') or class in ('cash', 'deposits_to_cedants') then 'type1'
        when asset_class = 'investment_property' or (in_own_use and $own_use) then 'property'
        when class in ('policy_loans', 'insurance_receivables', 'reinsurance_receivables', 'trade_receivables',
            'accrued_income', 'prepayments') then 'type2'
        else 'equity'
    end as module,
    case
        when qualifying_infrastructure = 'project' then 'infrastructure'
        when qualifying_infrastructure = 'corporate' then 'infrastructure_corporate'
        when asset_class in ('equity', 'preferred_share') and (
            on_junior_market or (listing = 'main' and (in_union or in_other_eea or list_contains($other_oecd, country)))
        ) then 'type1'
        else 'type2'
    end as equity_type,
    greatest(coalesce(months_to_maturity / 12, $perpetual_years), 0) as years_to_maturity,
    [
        if(is_exempt and in_other_eea and on_the_state, 'market.countries.eea_exempt', null),
        if(is_credit and currency = 'EUR' and (on_the_state or is_regional) and list_contains($euro_lately, country),
            'market.countries.euro_lately', null),
        if(in_own_use, 'market.property.own_use', null),
        if(is_regional, 'market.spread.regional_step', null),
        if(module = 'equity' and equity_type = 'type1' and on_junior_market, 'market.equity.junior_markets', null),
        if(is_loan and days_overdue > 0 and $defaulted_days::integer is not null, 'default.defaulted_days', null),
        if(has_haircut and (step is null or is_defaulted), 'default.loss.securities_collateral', null)
    ] as rests_on
from described
order by position
