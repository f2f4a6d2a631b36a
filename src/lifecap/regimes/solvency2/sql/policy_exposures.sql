-- One row per set in force: its premiums and what it would pay at once, net of reinsurance unless named gross.
-- An income that would begin today is taken as paid to its end, undiscounted.
with policy as (
    select
        policy_sets.set_id, valued.net as best_estimate, products.kind, net_sum_assured, retained_share,
        scale * coalesce(terms.annual_premium, 0) as premium,
        if(products.kind in ('disability_income', 'long_term_care') and at_risk.disabled_date is null,
            scale * retained_share * terms.annual_benefit, 0) as income,
        greatest(coalesce(
            least(benefit_years, benefit_to_age - terms.issue_age - duration_months / 12),
            terms.term_years - duration_months / 12,
            $last_claim_age - terms.issue_age - duration_months / 12
        ), 0) as income_years
    from net_amount_at_risk as at_risk
    left join any_net_liabilities('solvency2', $base_run) as valued using (source_row)
    join policy_sets using (product, region, block, currency, future)
    join products using (product)
    where not future
),

by_set as (
    select
        set_id,
        exact_sum(premium) as gross_premiums,
        exact_sum(premium * retained_share) as premiums,
        exact_sum(if(kind = 'accidental_death', net_sum_assured, 0)) as accidental_death,
        exact_sum(income * income_years + if(kind = 'critical_illness', net_sum_assured, 0)) as permanent_disability,
        exact_sum(income * least(income_years, 1)) as temporary_disability,
        exact_sum(if(kind = 'disability_income', income * income_years, 0)) as income_protection,
        if(
            count(best_estimate) > 0,
            exact_sum(greatest(net_sum_assured + coalesce(income * income_years, 0) - best_estimate, 0)),
            null
        ) as capital_at_risk
    from policy
    group by set_id
),

-- An own model gives the amount at risk by set.
run_off as (
    select
        set_id,
        exact_sum(if(measure = 'amount_at_risk' and year = 0, net, 0)) as amount_at_risk,
        exact_sum(if(measure = 'future_premiums' and year = 1, net * discount, 0)) as later_premiums
    from set_results
    join economic_discounts using (set_id, year)
    where regime = 'solvency2' and run = $base_run
    group by set_id
)

select
    by_set.* replace (coalesce(capital_at_risk, amount_at_risk) as capital_at_risk), later_premiums,
    product, line_of_business, module, region, currency, "set" as reference, policy_file as source_file, first_row as source_row
from by_set
join policy_sets using (set_id)
join product_modules using (product)
left join run_off using (set_id)
order by set_id
