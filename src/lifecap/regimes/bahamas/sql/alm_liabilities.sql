-- Each policy's or set's change in net liability under each shift. A reserve with no policy row moves by its duration.
select 'alm.liabilities_up' as line, source_file, source_row, policy_id as reference, product as description, currency,
    shocked.net - base.net as exposure
from net_amount_at_risk
join net_liabilities('bahamas', 'rates_up') as shocked using (source_row)
join net_liabilities('bahamas', 'best_estimate') as base using (source_row)

union all

select 'alm.liabilities_down', source_file, source_row, policy_id, product, currency, shocked.net - base.net
from net_amount_at_risk
join net_liabilities('bahamas', 'rates_down') as shocked using (source_row)
join net_liabilities('bahamas', 'best_estimate') as base using (source_row)

union all

select replace(run, 'rates_', 'alm.liabilities_'), source_file, source_row, reference, product, currency, net - base_net
from bahamas_set_liabilities
where run in ('rates_up', 'rates_down')

union all

select line, source_file, source_row, description, product, currency, -direction * $shift * duration * net_amount
from reconciling_values, (values ('alm.liabilities_up', 1), ('alm.liabilities_down', -1)) as shifts (line, direction)
where item = 'policy_liabilities' and duration <> 0
