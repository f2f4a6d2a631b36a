-- Each individual policy's or set's net liability, before and after the lapse margin. Where several directions were
-- run, the worst counts.
with named as (
    select distinct set_id, ['lapse.' || split_part(run, '_', 2) || '.' || side for side in ['before', 'after']] as lines
    from valuation_runs
    where regime = 'bahamas' and starts_with(run, 'lapse_')
),

worst as (
    select source_row, max(net) as net
    from policy_results
    where regime = 'bahamas' and starts_with(run, 'lapse_') and measure = 'liability'
    group by source_row
),

margin as (
    select set_id, source_file, source_row, policy_id as reference, product, currency, [base.net, worst.net] as amounts
    from net_amount_at_risk
    join net_liabilities('bahamas', 'best_estimate') as base using (source_row)
    join worst using (source_row)

    union all

    select set_id, min(source_file), min(source_row), reference, product, currency, [min(base_net), max(net)]
    from bahamas_set_liabilities
    where starts_with(run, 'lapse_')
    group by all
)

select unnest(lines) as line, source_file, source_row, reference, product as description, currency,
    unnest(amounts) as exposure
from margin
join named using (set_id)
