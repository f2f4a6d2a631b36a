-- The reserves ceded to each reinsurer, and to none that is named, in the reporting currency.
select reinsurer, exact_sum(ceded_reserve) as reserve
from (
    select reinsurer, ceded_reserve from ceded_policies
    union all select null, gross_amount - net_amount from reconciling_values
)
group by all
