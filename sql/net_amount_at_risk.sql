-- One row per policy row, times its count, in the reporting currency and net of reinsurance. The amount at risk is
-- the benefit on death less the booked reserve; it is not floored here, and a policy that pays none has none.
with ceded as (
    select
        source_row,
        share_sum(if(kind = 'yrt', 0, share)) as coinsured,
        share_sum(if(kind = 'yrt', share, 0)) as risk_ceded
    from cessions
    group by source_row
)

select
    source_file, source_row, policy_id, product, kind, currency, count, disabled_date,
    coalesce(issue_country, $country) as region,
    coalesce(policies.block, products.block) as block,
    issue_date > $valuation_date as future,
    if(future, -whole_months($valuation_date, issue_date), whole_months(issue_date, $valuation_date)) as duration_months,
    (issue_date + to_years(term_years::integer))::date as expiry_date,
    least(expiry_date, guarantee_end_date) as guaranteed_until,
    months_between($valuation_date, guaranteed_until) as guaranteed_months,
    1 - coalesce(coinsured, 0) as retained_share,
    count * rate as scale,
    if(future, 0, scale * benefit_today(sum_assured, account_value, death_benefit)) as gross_sum_assured,
    scale * reserve as gross_reserve,
    scale * coalesce(cash_value, 0) as gross_cash_value,
    scale * policy_loan as loan,
    scale * risk_adjustment as gross_risk_adjustment,
    gross_sum_assured * retained_share
        - coalesce(risk_ceded, 0) * greatest(gross_sum_assured - if(has_account, scale * account_value, gross_cash_value), 0)
        as net_sum_assured,
    coalesce(scale * (reserve - ceded_reserve), gross_reserve * retained_share) as net_reserve,
    gross_cash_value * retained_share as net_cash_value,
    if(pays_on_death and not future, net_sum_assured - net_reserve, null) as net_amount_at_risk,
    -- As the extract gives them, for one policy. Most regimes read these, and a join back to it would cost them more.
    struct_pack(
        annual_premium, annual_benefit, account_value, guaranteed_value, term_years, guarantee_end_date, deferral_years,
        issue_age, second_issue_age, survivor_share
    ) as terms
from policies
join products using (product)
join exchange_rates using (currency)
left join ceded using (source_row)
