-- Each negative reserve, net of all reinsurance, and what of it is recoverable on surrender (section 2.1.2.9). Then
-- what each policy cedes as a negative reserve to an unregistered reinsurer, or as direct future business.
with policy as not materialized (
    select
        policy.*, fund_guarantee,
        region = 'CA' and list_contains($underwritten_products::varchar[], product) and disabled_date is null
            and policy.kind not in ('payout_annuity', 'accumulation_annuity', 'unit_linked', 'guaranteed_investment')
            as canadian,
        if(canadian, 'canadian', 'other') as class,
        -net_reserve * if(canadian, $canadian_share, $other_share) as reduced,
        ($yrt_treaties::varchar[])[list_position($yrt_products::varchar[], product)] as yrt_treaty
    from net_amount_at_risk as policy
    join products using (product)
),

yrt as (
    select least(1 - exact_sum(greatest(by_treaty, 0)) / nullif(exact_sum(by_policy), 0), $yrt_limit) as share
    from (
        select exact_sum(reduced) as by_treaty, exact_sum(greatest(reduced, 0)) as by_policy
        from policy
        where yrt_treaty is not null and len($yrt_products::varchar[]) > 0
        group by yrt_treaty
    )
),

negative as (
    select
        policy.*,
        future and $future_may_be_assumed as assumed_future,
        $chargeback_share * if(canadian, $chargeback_after_tax, 1) * coalesce(commission_chargeback, 0) * scale * retained_share
            + if(
                future or list_contains($fluctuation_products::varchar[], product),
                0,
                $marginal_share * greatest(marginal.amount, 0)
            )
            + if(yrt_treaty is null, 0, reduced * (select share from yrt))
            + coalesce(($group_recoverables::double[])[list_position($group_policies::varchar[], policy_id)], 0)
            + if(fund_guarantee is null, 0, greatest(terms.account_value * scale * retained_share - net_cash_value, 0))
            as recoverable
    from policy
    left join marginal_requirements as marginal using (source_row)
    left join (
        select source_row, commission_chargeback from policies where commission_chargeback is not null
    ) using (source_row)
    where net_reserve < 0
)

select
    'negative_reserves.' || if(assumed_future, 'future', class) as line, 'negative_reserves.' || class as factor_name,
    source_file, source_row, policy_id as reference, product as description, currency, -net_reserve as exposure
from negative

union all
select 'recoverable.available', null, source_file, source_row, policy_id, product, currency, least(recoverable, reduced)
from negative
where recoverable > 0 and not assumed_future

union all
select 'negative_reserves.other', null, source_file, source_row, description, product, currency, -net_amount
from reconciling_values
where item = 'policy_liabilities' and net_amount < 0

union all
select 'unregistered.' || key || '.negative_' || class, null, source_file, source_row, policy_id, product, currency, -ceded_reserve
from policy_cessions
join policy using (source_row)
where key is not null and ceded_reserve < 0 and not direct_future

union all
select 'unregistered.' || key || '.negative_other', null, source_file, source_row, description, product, currency, net_amount - gross_amount
from reconciling_values
join unregistered_reinsurers on reinsurer is null
where gross_amount < net_amount

union all
select 'future_reinsurance.ceded', null, source_file, source_row, policy_id, product, currency, ceded_reserve
from policy_cessions
join policy using (source_row)
where direct_future
