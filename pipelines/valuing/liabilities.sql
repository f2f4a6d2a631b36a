-- Each run's liability beside that of its base: policy by policy where that is kept, and otherwise by set.
create or replace view liabilities as
with by_policy as (
    select regime, run, set_id, source_row, shocked.gross, shocked.net, base.gross as base_gross, base.net as base_net
    from (from policy_results where measure = 'liability') as shocked
    join valuation_runs using (regime, run, set_id)
    join (select * exclude (run), run as base from policy_results where measure = 'liability') as base
        using (regime, base, set_id, source_row)
)

select regime, run, set_id, product, currency, future, source_file, source_row, policy_id as reference,
    gross, net, base_gross, base_net
from by_policy
join net_amount_at_risk using (source_row)

union all

select regime, run, set_id, product, currency, future, shocked.source_file, shocked.source_row,
    concat_ws(', ', "set", if(measure = 'guarantees', 'guarantees', null)),
    shocked.gross, shocked.net, base.gross, base.net
from set_results as shocked
join valuation_runs using (regime, run, set_id)
join (select * exclude (run), run as base from set_results) as base using (regime, base, set_id, measure)
join policy_sets using (set_id)
left join (
    select distinct regime, run, set_id, 'guarantees' as left_by_set from policy_results where measure = 'liability'
) using (regime, run, set_id)
where measure = coalesce(left_by_set, 'liability');
