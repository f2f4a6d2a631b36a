-- Each set's amounts and changes, the claims reserves with no policy row, and what is booked for fund guarantees.
from risk_figures

union all by name

from reserve_figures

union all by name

select
    prefix || '.booked' as line, min(policy.source_file) as source_file, min(source_row) as source_row,
    format('{:,} policy rows', count(*)) as reference, policy.product as description, policy.currency,
    exact_sum(policy.net_reserve - scale * terms.account_value * retained_share * share_in_reserves) as exposure
from net_amount_at_risk as policy
join policy_sets using (product, region, block, currency, future)
join risk_members using (set_id)
cross join (select coalesce(1 - in_both / nullif(accounts, 0), 1) as share_in_reserves from units_apart)
where guarantee
group by all
