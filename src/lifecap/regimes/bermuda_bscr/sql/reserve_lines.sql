-- Each net best estimate under its line of Schedule VII. A reserve with no policy row has minus its row as its set.
with reserve as not materialized (
    select
        source_file, source_row, reference, product, description, currency, set_id, line, on_claim, deferred, age,
        best_estimate as value
    from bscr_policies($valuation_date, true)

    union all by name

    select
        coalesce(source_file, policy_file) as source_file, coalesce(source_row, first_row) as source_row,
        'Cost of guarantees' as reference, product, product || ', ' || "set" as description, currency, set_id,
        if(len(guarantees) > 0, 'guarantees', line) as line, net as value
    from set_results
    join policy_sets using (set_id)
    join bscr_products using (product)
    where regime = $regime and run = 'best_estimate' and measure = 'guarantees'

    union all by name

    select
        other.source_file, source_row, booked.kind as reference, other.product, other.product as description,
        other.currency, -source_row as set_id, placed.line, booked.kind <> 'reserve' as on_claim, duration,
        value - coalesce(ceded.amount, 0) as value
    from economic_rows as other
    join reconciling_values as booked using (source_row)
    join bscr_products as placed on placed.product = other.product
    left join (select source_row, amount from economic_recoverables where set_id is null) as ceded using (source_row)
    where origin = 'reconciling' and class = 'best_estimate'
),

-- The scenario-based result takes the place of its products' own, and the difference is shared by size.
weighted as not materialized (
    select *, product in $scenario_products::varchar[] as in_block, if(in_block, abs(value), 0) as weight from reserve
),

block as (
    select coalesce(($scenario_result - exact_sum(value)) / nullif(exact_sum(weight), 0), 0) as per_weight
    from weighted
    where in_block and len($scenario_products::varchar[]) > 0
)

select
    case
        when line = 'guarantees' then 'long_term.guarantees.reserve'
        when line = 'annuity' and on_claim then 'long_term.other.annuity_certain'
        when line = 'annuity' and deferred then 'long_term.longevity.deferred.band_' || bscr_band(coalesce(age, 999), $deferred_ages)
        when line = 'annuity' then 'long_term.longevity.in_payment.band_' || bscr_band(coalesce(age, 999), $in_payment_ages)
        when on_claim and line in ('disability', 'group_disability') then 'long_term.other.disability_claims'
        when on_claim and line in ('sickness', 'group_health') then 'long_term.other.sickness_claims'
        else 'long_term.other.' || line
    end as line,
    source_file, source_row, reference, product, description, currency, set_id, duration,
    line = 'annuity' and not coalesce(on_claim, false) and age is null as ageless,
    weight * per_weight as scenario_change,
    value + scenario_change as exposure
from weighted, block
