-- What a query on the policies' figures starts with. `own_figures` has one row per policy row and netting, with a null
-- for a figure that it lacks. `policy_changes` has one per figure that comes from a run which is kept by policy.
with members as (from risk_members where member between $first_member and $last_member),

ceded as (
    select
        member, source_row,
        exact_sum(ceded_sum_assured) as ceded_sum_assured,
        exact_sum(ceded_reserve) as ceded_reserve,
        share_sum(if(treaty_kind = 'yrt', 0, share)) as coinsured
    from ceded_policies
    join members using (set_id)
    where list_contains(counted, treaty_id)
    group by all
),

-- The semi join is there for the reason that `any_net_liabilities` gives.
expected as (
    select member, source_row, net as expected_claims
    from (from policy_results where regime = $regime and measure = 'next_year_claims') as result
    join members on members.set_id = result.set_id and run = $unshocked || run_suffix
    semi join policy_sets on policy_sets.set_id = result.set_id
),

timed as not materialized (
    select
        *,
        if(terms.guarantee_end_date is null, coalesce(12 * terms.term_years, 'infinity'::double), guaranteed_months)
            as rate_months
    from net_amount_at_risk
),

policy as (
    select
        member, source_row, mortality, cover, loss_ratio, guarantee, policy.count, rate_months,
        greatest(if(loss_ratio is null or not $over_guarantee, 1, guaranteed_months / 12), 1) as premium_years,
        if(grouped and loss_ratio is not null and guaranteed_months < 12, $short_share::double, 1) as counted_share,
        counted_share * scale * terms.annual_premium * loss_ratio * (1 - coalesce(coinsured, 0)) as premium,
        counted_share * (gross_sum_assured - coalesce(ceded_sum_assured, 0)) as insured,
        if(
            $renewed and grouped and loss_ratio is null and not guarantee,
            greatest(least(12 * terms.term_years - duration_months, 12), 1) / 12, 1
        ) as year_projected,
        coalesce(premium, expected_claims / year_projected) as claimed,
        gross_reserve - coalesce(ceded_reserve, 0) as reserve,
        scale * terms.account_value * (1 - coalesce(coinsured, 0)) as account,
        mortality and policy.count > 0 as has_lives
    from timed as policy
    join (
        from members
        join (select set_id, product, region, block, currency, future from policy_sets) using (set_id)
        where mortality or cover is not null
    ) using (product, region, block, currency, future)
    left join ceded using (member, source_row)
    left join expected using (member, source_row)
),

own_figures as (
    select
        member, source_row,
        if(has_lives, claimed, null) as claims,
        if(has_lives or (cover = 'critical_illness' and not mortality), insured, null) as face,
        if(has_lives, count::double, null) as lives,
        -- A row's variance is count x q (1 - q) b^2. That of a fund guarantee is on the benefit above the account.
        case when has_lives then if(
            insured > 0,
            greatest(claimed * (insured - claimed), 0) / count * if(guarantee, (1 - least(account / insured, 1)) ** 2, 1), 0
        ) end as variance,
        if(has_lives, if(insured > 0, count * claimed / insured, 0), null) as deaths,
        if(has_lives and $net_of = 'reserve', greatest(insured - reserve, 0), null) as at_risk,
        if(mortality and year_projected < 1, insured * (1 - year_projected), null) as renewed_face,
        if(loss_ratio is not null, coalesce(premium * premium_years, 0), null) as premiums,
        if(cover is not null and rate_months > $level_months, premiums, null) as guaranteed_premiums
    from policy
),

-- Those of other regimes and runs are dropped before they are joined, since they are most of a long table.
shocked_runs as (
    select member, set_id, run, base, left(run, length(run) - length(run_suffix)) as shock, mortality, cover
    from members
    join valuation_runs using (set_id)
    where regime = $regime and base = $unshocked || run_suffix and run <> base and not guarantee
),

kept as not materialized (
    select run, set_id, source_row, net from policy_results where regime = $regime and measure = 'liability'
),

changes as (
    select
        member, shocked.source_row, shock, shocked.net - base.net as change, base.net as liability, rate_months,
        disabled_date is not null as disabled, mortality or cover is not null as insures
    from (from kept join shocked_runs using (run, set_id)) as shocked
    join (from kept where starts_with(run, $unshocked)) as base on base.run = shocked.base and base.source_row = shocked.source_row
    join timed on timed.source_row = shocked.source_row
),

policy_changes as (
    select member, source_row, shock as figure, change as amount from changes where shock not in $by_policy

    union all
    select member, source_row, replace(shock, 'morbidity', if(disabled, 'termination', 'incidence')), change
    from changes
    where insures and case shock
        when 'incidence_level' then not disabled and rate_months > $level_months
        when 'morbidity_trend' then disabled or rate_months >= $trend_months
        when 'termination_level' then disabled
    end

    union all
    select member, source_row, 'disabled_liability', liability
    from changes
    where insures and shock = 'termination_level' and disabled
)
