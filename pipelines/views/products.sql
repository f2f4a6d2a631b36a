select
    product, currency, exact_sum(count) as policies,
    exact_sum(gross_sum_assured) as gross_sum_assured, exact_sum(net_sum_assured) as net_sum_assured,
    exact_sum(gross_reserve) as gross_reserve, exact_sum(net_reserve) as net_reserve
from published.net_amount_at_risk
where not future
group by all
order by all
