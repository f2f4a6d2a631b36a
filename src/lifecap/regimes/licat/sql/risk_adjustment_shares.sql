-- One row per set in force and treaty, and one with no treaty for the whole set. What the policy rows leave of the
-- ledger's risk adjustment goes, by the value of benefits, to the sets that give none. A treaty takes its share of
-- each policy's own, and of the rest by the amounts insured.
with booked as (from booked_risk_adjustment()),

sets as (
    select
        set_id,
        exact_sum(gross_risk_adjustment) * (from booked) as given,
        count(gross_risk_adjustment) < count(*) as incomplete,
        exact_sum(greatest(gross_sum_assured, abs(policy.gross_reserve))) as insured
    from net_amount_at_risk as policy
    join policy_sets using (product, region, block, currency, future)
    where not future
    group by set_id
),

weighted as (
    select sets.*, if(incomplete or not bool_or(incomplete) over (), greatest(gross, 0), 0) as weight
    from sets
    join (from set_results where regime = $regime and run = $run and measure = 'benefits') using (set_id)
),

spread as (
    select
        set_id, insured, given,
        given + coalesce(weight / nullif((select exact_sum(weight) from weighted), 0), 0) * (
            (select exact_sum(amount) from ledger_balances where item = 'risk_adjustment')
            - (select exact_sum(given) from sets)
        ) as amount
    from weighted
),

ceded as (
    select
        set_id, treaty_id, reinsurers.reinsurer,
        exact_sum(if(
            treaty_kind = 'yrt', ceded_sum_assured, share * greatest(gross_sum_assured, abs(gross_reserve))
        )) as insured,
        exact_sum(gross_risk_adjustment * if(
            treaty_kind = 'yrt', ceded_sum_assured / nullif(greatest(gross_sum_assured, abs(gross_reserve)), 0), share
        )) * (from booked) as given
    from ceded_policies
    join net_amount_at_risk using (source_row)
    left join reinsurers on reinsurers.reinsurer = ceded_policies.reinsurer
    where treaty_id is not null
    group by all
)

select set_id, null as treaty_id, null as reinsurer, amount from spread
union all
select
    set_id, treaty_id, reinsurer,
    ceded.given + coalesce((amount - spread.given) * ceded.insured / nullif(spread.insured, 0), 0)
from ceded
join spread using (set_id)
