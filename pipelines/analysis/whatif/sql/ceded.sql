-- The reserves that are ceded, by currency.
select currency, exact_sum(ceded)
from (
    select currency, gross_reserve - net_reserve as ceded from net_amount_at_risk
    union all select currency, gross_amount - net_amount from reconciling_values
)
group by all
