-- One row per policy row, in the reporting currency and net of reinsurance: what Schedules VII and VIII ask of it.
-- It is a macro, so that a query works out only the rows and columns that it reads. Only if `valued` has it best estimates.
create temp macro bscr_policies(valuation_date, valued) as table
select
    source_file, source_row, policy_id as reference, product, currency, placed.* exclude (product, region, block, currency, future),
    kind, future, disabled_date is not null as on_claim, guaranteed_months, net_sum_assured, net_cash_value, "count",
    result.net as best_estimate,
    months_between(valuation_date, expiry_date) as months_left,
    scale * retained_share * terms.annual_premium as premium,
    scale * retained_share * terms.account_value as account,
    scale * retained_share * terms.guaranteed_value as guaranteed_value,
    least(terms.issue_age, if(terms.survivor_share > 0, terms.second_issue_age, null)) as youngest_at_issue,
    future or 12 * coalesce(terms.deferral_years, 0) > duration_months as deferred,
    youngest_at_issue + if(deferred, coalesce(terms.deferral_years, 0), duration_months // 12) as age
from net_amount_at_risk
left join (from any_net_liabilities('bermuda_bscr', 'best_estimate') where valued) as result using (source_row)
join (
    select
        set_id, region, block, currency, future, product || ', ' || "set" as description, benefit_years,
        bscr_products.* exclude (annual_premium)
    from policy_sets
    join bscr_products using (product)
    join (select product, benefit_years from products) using (product)
) as placed using (product, region, block, currency, future)
