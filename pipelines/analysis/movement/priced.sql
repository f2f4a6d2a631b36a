-- One row per old holding whose price changed: its old quantity, valued as the new close values it. `gain_item` is
-- where its gain usually goes, if that is not unrealized gains.
with paired as (
    select
        old, new,
        old.par is not distinct from new.par as same_par,
        if(same_par, 1, old.par / nullif(new.par, 0)) as scale,
        abs(old.book_value - old.market_value) < 0.005 and abs(new.book_value - new.market_value) < 0.005 as at_market,
        -- A part that was sold at the old price leaves a figure that differs only by its rounding.
        if(same_par, 0, 0.51 * (1 + scale)) as rounding
    from investments_pairs
    join old_investments as old on old.source_row = old_row
    join new_investments as new on new.source_row = new_row
    where scale > 0 and old.asset_class <> 'cash' and not (old.par is null and old.book_value <> new.book_value and (
        $no_gain and not old.segregated or old.asset_class = 'deposit' or is_debt(old.asset_class) and not at_market
    ))
),

valued as (
    select
        old, new, same_par, at_market,
        if(abs(new.market_value * scale - old.market_value) <= rounding, old.market_value, new.market_value * scale)
            as market_value_now,
        case when same_par then new.book_value when at_market then market_value_now else old.book_value end
            as book_value_now,
        if(abs(new.accrued_interest * scale - old.accrued_interest) <= rounding, old.accrued_interest,
            new.accrued_interest * scale) as accrued_interest_now
    from paired
)

select
    old.source_row, old.currency, old.par,
    market_value_now as market_value, book_value_now as book_value, accrued_interest_now as accrued_interest,
    new.duration, new.spread_duration, new.beta,
    if(old.coupon_type = 'floating', new.coupon_rate, old.coupon_rate) as coupon_rate_now,
    if(same_par, new.depreciated_cost, old.depreciated_cost) as depreciated_cost_now,
    market_value_now <> old.market_value as revalued,
    book_value_now - old.book_value as gain,
    case
        when not at_market then 'retained_earnings'
        when old.asset_class in ('investment_property', 'own_use_property') then 'unrealized_gains_real_estate'
    end as gain_item
from valued
where (market_value_now, book_value_now, accrued_interest_now, new.duration, new.spread_duration, new.beta,
        coupon_rate_now, depreciated_cost_now)
    is distinct from (old.market_value, old.book_value, old.accrued_interest, old.duration, old.spread_duration, old.beta,
        old.coupon_rate, old.depreciated_cost)
