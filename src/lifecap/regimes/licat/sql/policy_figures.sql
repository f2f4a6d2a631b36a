-- One row per policy row, netting and figure: its amounts, and its change in each run that is kept by policy.
with ceded as (
    select
        prefix, source_row,
        exact_sum(ceded_sum_assured) as ceded_sum_assured,
        exact_sum(ceded_reserve) as ceded_reserve,
        share_sum(if(treaty_kind = 'yrt', 0, share)) as coinsured
    from ceded_policies
    join risk_members using (set_id)
    where list_contains(counted, treaty_id)
    group by all
),

policy as (
    select
        prefix, set_id, source_row, run_suffix, mortality, cover, loss_ratio, guarantee, policy.count,
        policy.disabled_date is not null as disabled,
        if(guarantee_end_date is null, coalesce(12 * term_years, 'infinity'::double), guaranteed_months) as rate_months,
        greatest(if(loss_ratio is null or not $over_guarantee, 1, guaranteed_months / 12), 1) as premium_years,
        if(grouped and loss_ratio is not null and guaranteed_months < 12, $short_share::double, 1) as counted_share,
        counted_share * scale * annual_premium * loss_ratio * (1 - coalesce(coinsured, 0)) as premiums,
        counted_share * (gross_sum_assured - coalesce(ceded_sum_assured, 0)) as face,
        if(
            $renewed and grouped and loss_ratio is null and not guarantee,
            greatest(least(12 * term_years - duration_months, 12), 1) / 12, 1
        ) as year_projected,
        policy.gross_reserve - coalesce(ceded.ceded_reserve, 0) as reserve,
        scale * account_value * (1 - coalesce(coinsured, 0)) as account
    from net_amount_at_risk as policy
    join policy_sets using (product, region, block, currency, future)
    join risk_members using (set_id)
    join policies using (source_row)
    left join ceded using (prefix, source_row)
    where mortality or cover is not null
),

lives as (
    select policy.*, coalesce(premiums, expected.net / year_projected) as claims
    from policy
    left join (from policy_results where regime = $regime and measure = 'next_year_claims') as expected
        on expected.source_row = policy.source_row and expected.run = $unshocked || run_suffix
    where mortality
),

-- Those of other regimes and runs are dropped before they are joined, since they are most of a long table.
shocked_runs as (
    select prefix, set_id, run, base, left(run, length(run) - length(run_suffix)) as shock
    from risk_members
    join valuation_runs using (set_id)
    where regime = $regime and base = $unshocked || run_suffix and run <> base and not guarantee
),

kept as not materialized (
    select run, set_id, source_row, net from policy_results where regime = $regime and measure = 'liability'
),

changes as (
    select prefix, shocked.set_id, shocked.source_row, shock, shocked.net - base.net as change, base.net as liability
    from (from kept join shocked_runs using (run, set_id)) as shocked
    join (from kept where starts_with(run, $unshocked)) as base on base.run = shocked.base and base.source_row = shocked.source_row
)

-- A row's variance is count x q (1 - q) b^2. That of a fund guarantee is on the benefit above the account.
unpivot (
    select
        prefix, set_id, source_row, claims, face, count::double as lives,
        if(face > 0, greatest(claims * (face - claims), 0) / count * if(guarantee, (1 - least(account / face, 1)) ** 2, 1), 0)
            as variance,
        if(face > 0, count * claims / face, 0) as deaths,
        if($net_of = 'reserve', greatest(face - reserve, 0), null) as at_risk
    from lives
    where count > 0
) on claims, face, lives, variance, deaths, at_risk into name figure value amount

union all
select prefix, set_id, source_row, 'face', face from policy where cover = 'critical_illness' and not mortality

union all
select prefix, set_id, source_row, 'renewed_face', face * (1 - year_projected) from policy where mortality and year_projected < 1

union all
select prefix, set_id, source_row, 'premiums', premiums * premium_years from policy where loss_ratio is not null

union all
select prefix, set_id, source_row, 'guaranteed_premiums', premiums * premium_years
from policy
where loss_ratio is not null and cover is not null and rate_months > $level_months

union all
select prefix, set_id, source_row, shock, change from changes where shock not in $by_policy

union all
select prefix, set_id, source_row, replace(shock, 'morbidity', if(disabled, 'termination', 'incidence')), change
from changes
join policy using (prefix, set_id, source_row)
where case shock
    when 'incidence_level' then not disabled and rate_months > $level_months
    when 'morbidity_trend' then disabled or rate_months >= $trend_months
    when 'termination_level' then disabled
end

union all
select prefix, set_id, source_row, 'disabled_liability', liability
from changes
join policy using (prefix, set_id, source_row)
where shock = 'termination_level' and disabled
