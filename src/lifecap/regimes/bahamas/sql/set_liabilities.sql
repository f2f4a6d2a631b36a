-- Each run's net liability beside that of its base, by set. Where it is kept by policy, only the guarantees are left.
select
    shocked.run, shocked.set_id, product, currency, shocked.source_file, shocked.source_row,
    concat_ws(', ', "set", if(measure = 'guarantees', 'guarantees', null)) as reference, shocked.net, base.net as base_net
from (from set_results where regime = 'bahamas' and measure in ('liability', 'guarantees')) as shocked
join (from set_results where regime = 'bahamas' and run = 'best_estimate') as base using (set_id, measure)
join policy_sets using (set_id)
left join (
    select distinct run, set_id, 'guarantees' as left_by_set
    from policy_results
    where regime = 'bahamas' and run <> 'best_estimate' and measure = 'liability'
) as kept on kept.run = shocked.run and kept.set_id = shocked.set_id
where measure = coalesce(left_by_set, 'liability')
