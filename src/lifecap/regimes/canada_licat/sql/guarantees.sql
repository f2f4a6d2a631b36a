-- Under the Simplified Option: each policy's guaranteed value, net of registered reinsurance on the original terms.
with ceded as (
    select source_row, list_sum(list_sort(list(share))) as ceded_share
    from ceded_policies
    where treaty_kind <> 'yrt' and treaty_id in $registered_treaties
    group by source_row
)

select
    'fund_guarantees.simplified.' || fund_guarantee as line, policy.source_file, source_row, policy.policy_id as reference,
    policy.product as description, policy.currency, scale * terms.guaranteed_value * (1 - coalesce(ceded.ceded_share, 0)) as exposure
from net_amount_at_risk as policy
join products using (product)
left join ceded using (source_row)
where $simplified and fund_guarantee is not null and not future
