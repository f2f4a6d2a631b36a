-- The market value of the ring-fenced holdings and derivatives, and of all.
select exact_sum(if(segregated, market_value * rate, 0)), exact_sum(market_value * rate)
from (
    select currency, segregated, market_value from investments
    union all select currency, segregated, market_value from derivatives where segregated
)
join exchange_rates using (currency)
