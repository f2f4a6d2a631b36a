-- One row per figure and set of policies. The row that it names is the first of them, or that of the insurer's own model.
with set_totals as (
    select prefix, set_id, run_suffix, statement_run, mortality, guarantee, run, measure, net, source_file, source_row
    from members
    join set_results using (set_id)
    where regime = $regime and measure = if(guarantee, 'guarantees', 'liability')
),

of_sets as (
    select
        shocked.prefix, shocked.set_id, left(shocked.run, length(shocked.run) - length(shocked.run_suffix)) as figure,
        shocked.net - base.net as amount, shocked.source_file, shocked.source_row
    from set_totals as shocked
    join valuation_runs as runs on runs.regime = $regime and (runs.run, runs.set_id) = (shocked.run, shocked.set_id)
    join set_totals as base on (base.prefix, base.set_id, base.run) = (shocked.prefix, shocked.set_id, runs.base)
    where runs.base = $unshocked || shocked.run_suffix and runs.run <> runs.base and figure not in $by_policy

    union all

    select prefix, set_id, if(guarantee, 'restated', 'liability'), net, source_file, source_row
    from set_totals
    where if(guarantee, run = $unshocked || run_suffix, mortality and $net_of = 'best_estimate' and run = statement_run)
),

-- A policy's own figures are added up side by side, before they become rows.
own_totals as (
    select member, struct_pack(
        amount := exact_sum(columns(* exclude (member, source_row))),
        source_row := min(if(columns(* exclude (member, source_row)) is null, null, source_row)),
        counted_rows := count(columns(* exclude (member, source_row)))
    ) as "\0"
    from own_figures
    group by member
),

of_policies as (
    select prefix, set_id, totals.* exclude (member)
    from (
        select member, figure, total.* from (unpivot own_totals on columns(* exclude (member)) into name figure value total)
        union all
        select member, figure, exact_sum(amount), min(source_row), count(*) from policy_changes group by all
    ) as totals
    join members using (member)
    where counted_rows > 0
)

select
    prefix || '.' || figure as line,
    coalesce(source_file, policy_file) as source_file,
    coalesce(source_row, first_row) as source_row,
    format('{:,} policy rows', coalesce(counted_rows, policy_rows)) as reference,
    product || ', ' || "set" as description,
    currency,
    amount as exposure
from (from of_sets union all by name from of_policies anti join of_sets using (prefix, set_id, figure))
join policy_sets using (set_id)
