-- One row per policy row: its marginal requirement, and the parts of it that its deposit and its policyholder bear.
-- The formula is for one policy, so a row's components are divided by its count.
with policy_figures as (
    unpivot own_figures on columns(* exclude (member, source_row)) into name figure value amount
    union all
    from policy_changes
),

components as (
    select
        source_row, risk, any_value(volatility) as all_volatility, any_value(catastrophe) as all_catastrophe,
        any_value(share) as share,
        exact_sum(amount * weight * (part = 'variance')::integer) as variance,
        exact_sum(amount * weight * (part = 'volatility')::integer) as own_volatility,
        exact_sum(amount * weight * (part = 'catastrophe')::integer) as own_catastrophe,
        exact_sum(amount * weight * (part in ('level', 'trend', 'level_trend'))::integer) as level_trend
    from policy_figures
    join risk_members using (member)
    join marginal_weights using (prefix, figure)
    where $of_all or source_row in (select source_row from policies where policyholder_deposit > 0 or deficit_repaid_by is not null)
    group by all
),

marginal as (
    select
        source_row,
        greatest(exact_sum(share * ($level_trend * level_trend + $one_year * coalesce(
            (
                variance + 2 * own_volatility * all_volatility + 2 * own_catastrophe * all_catastrophe
                - (own_volatility ** 2 + own_catastrophe ** 2) / count
            ) / nullif(sqrt(all_volatility ** 2 + all_catastrophe ** 2), 0),
            0
        ))), 0) as amount
    from components
    join policies using (source_row)
    where count > 0
    group by source_row
)

select
    source_row, amount, deficit_repaid_by as repaid_by,
    least(amount, scale * coalesce(policyholder_deposit, 0)) as deposits,
    if(repaid_by is null, 0, least(amount - deposits, scale * repayment_limit)) as deficits
from marginal
join policies using (source_row)
join (select source_row, scale from net_amount_at_risk) using (source_row)
