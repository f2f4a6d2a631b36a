-- Put the new prices on the old holdings, and on the derivatives whose amounts are unchanged.
update investments
set market_value = priced.market_value, book_value = priced.book_value, accrued_interest = priced.accrued_interest,
    duration = priced.duration, spread_duration = priced.spread_duration, beta = priced.beta,
    coupon_rate = coupon_rate_now, depreciated_cost = depreciated_cost_now
from priced
where priced.source_row = investments.source_row;

update derivatives
set market_value = new.market_value, dv01 = new.dv01, scenario_loss = new.scenario_loss,
    equity_shock_change = new.equity_shock_change, credit_spread = new.credit_spread
from derivatives_pairs
join new_derivatives as new on new.source_row = new_row
where derivatives.source_row = old_row and derivatives.notional = new.notional;
