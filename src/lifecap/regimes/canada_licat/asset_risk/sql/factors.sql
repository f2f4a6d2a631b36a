-- Each claim with its factor. Section 3.1.2 pools a group's exposures by rating and type to find their maturity.
with placed as not materialized (
    select
        * replace (if(class = 'equity', market, class) as class),
        if(
            part = 'holding' and subgroup is null and own_years is not null and cash_flows > 0 and short_term is null
                and (class = 'credit.bonds.' || category_code(grade) or class like 'credit.%.rated'),
            list_concat(if(issuer_group is null, obligor, [issuer_group]), [class, grade::varchar]),
            [null, claim_id::varchar]
        ) as pool
    from (
        select
            *,
            equity_class(
                $developed::varchar[], country, coalesce(listing = 'unlisted' or relationship <> 'none', true)
            ) as usual_market,
            if(
                $infrastructure and infrastructure and country = 'CA' and asset_class = 'equity'
                    and usual_market = 'market.equity.developed_unlisted',
                'market.equity.infrastructure',
                usual_market
            ) as market
        from licat_classes
    )
),

pools as (
    select pool, exact_sum(own_years * cash_flows) / exact_sum(cash_flows) as pooled_years
    from placed
    group by pool
    having count(*) > 1
),

pooled as (
    select placed.*, coalesce(pooled_years, own_years) as years
    from placed
    left join pools on pools.pool is not distinct from placed.pool
),

rated as (
    select *, if(grade is null, null, rated_factor($rated::double[][], grade, years)) as by_rating from pooled
)

select
    rated.*,
    case
        when class = 'credit.asset_backed.rated' then coalesce(short_term_factor.value, by_rating) * case
            when finer_asset_class = 'resecuritization' then $terms_resecuritization_multiple
            when short_term is null and grade = category('BB') then $terms_bb_multiple
            else 1
        end
        when class = 'market.preferred_shares.capital_instruments' then greatest(
            coalesce(preferred_factor.value, market_factor.value),
            coalesce(by_rating, if(in_default, $impaired_factor, $unrated_factor))
        )
        -- Property at fair value is charged on that value, which the same subtraction gives.
        when class = 'market.real_estate.other_property' then greatest(
            if(book_value = market_value, book_value, coalesce(depreciated_cost, book_value))
                - $stressed_property_value * market_value,
            0
        ) / nullif(book_value + accrued, 0)
        when class = 'market.funds.unknown' then $unknown_fund_factor
        when class like 'credit.%' then coalesce(named.value, by_rating)
        else named.value
    end as factor,
    if(
        named.value is null and class like 'credit.%' and short_term is null,
        concat_ws(', ', upper(replace(category_code(grade), '_', ' ')), maturity_text(years)),
        null
    ) as working
from rated
left join licat_parameters as named on named.name = class
left join licat_parameters as market_factor on market_factor.name = market
left join licat_parameters as preferred_factor on preferred_factor.name = 'market.preferred_shares.p' || preferred
left join licat_parameters as short_term_factor on short_term_factor.name = 'credit.short_term.s' || short_term
