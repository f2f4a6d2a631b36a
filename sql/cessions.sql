-- One row per policy row and treaty: the reinsurer's share of the policy or, on yearly renewable terms, of its amount
-- at risk. A policy's own `ceded_share` counts as a quota share with no reinsurer named.
with cover as (
    select
        policies.source_row, treaties.source_row as treaty_row, treaty_id, reinsurer, treaties.kind, share, commission,
        premium_rate,
        coalesce(retention, 0) * treaty_rate.rate as retention,
        "limit" * treaty_rate.rate as layer,
        policy_rate.rate * if(
            products.kind in ('payout_annuity', 'disability_income', 'long_term_care'),
            annual_benefit,
            benefit_today(sum_assured, account_value, death_benefit)
        ) as insured,
        insured - policy_rate.rate * coalesce(if(has_account, account_value, cash_value), 0) as at_risk
    from policies
    join products using (product)
    join treaties on treaties.product = policies.product
        and issue_date between coalesce(issued_from, issue_date) and coalesce(issued_to, issue_date)
    join exchange_rates as policy_rate on policy_rate.currency = policies.currency
    join exchange_rates as treaty_rate on treaty_rate.currency = treaties.currency
),

after_quota_shares as (
    select *, 1 - coalesce(quota_shares, 0) as kept
    from cover
    left join (
        select source_row, share_sum(share) as quota_shares from cover where kind = 'quota_share' group by source_row
    ) using (source_row)
),

with_surplus as (
    select
        *,
        if(kind = 'surplus' and insured > 0, share * least(greatest(kept * insured - retention, 0), layer) / insured, 0)
            as surplus
    from after_quota_shares
),

after_surplus as (
    select *, kept - coalesce(surpluses, 0) as left_over
    from with_surplus
    left join (
        select source_row, share_sum(surplus) as surpluses from with_surplus where surplus <> 0 group by source_row
    ) using (source_row)
),

shares as (
    select
        source_row, treaty_id, reinsurer, kind, commission, premium_rate,
        case
            when kind = 'quota_share' then share
            when kind = 'surplus' then surplus
            when at_risk > 0 then share * least(greatest(left_over * at_risk - retention, 0), layer) / at_risk
        end as share
    from after_surplus
)

select * from shares where share > 0
union all
select source_row, '(ceded_share)', null, 'quota_share', null, null, ceded_share from policies where ceded_share > 0
