-- One row per move in rates and asset, derivative, set of policies or other liability: what own funds lose on it.
-- Debt whose cash flows and duration are unknown loses as a zero-coupon bond in the rise, and gains nothing in the fall.
with moves as (
    select used.currency, run, base, shocked
    from (
        select currency from market_positions union select currency from market_contracts
        union select currency from reconciling_values union select currency from market_liabilities
    ) as used
    join market_rates as rates
        on rates.currency = if(used.currency in (select currency from market_rates), used.currency, $stand_in)
),

position as not materialized (
    select *, if(origin = 'holding', source_row, null) as holding_row from market_positions where is_credit
),

revalued as not materialized (
    select source_row as holding_row, run, method, change from holding_results where regime = 'solvency2' and change is not null
),

-- Only these are given the rates, which are long lists.
others as materialized (
    from (
        select run, currency, part, source_file, source_row, holding_row, reference, issuer, value, duration, years_to_maturity
        from position
        join (select currency, run from moves) using (currency)
    )
    anti join revalued using (holding_row, run)
),

debt as (
    select
        run, currency, part, source_file, source_row, reference, value,
        case
            when duration is not null then 'given duration'
            when years_to_maturity = 0 then 'due'
            else 'unknown terms'
        end as method,
        concat_ws(', ', issuer, coalesce(tried.method, if(duration is null, 'by maturity', 'given duration'))) as description,
        abs(coalesce(duration, years_to_maturity)) as years,
        coalesce(
            value * duration * (yearly_rate(shocked, years) - yearly_rate(base, years)),
            greatest(value * (1 - pow((1 + yearly_rate(base, years)) / (1 + yearly_rate(shocked, years)), years)), 0)
        ) as loss
    from others
    join moves using (currency, run)
    left join (
        select source_row as holding_row, run, method from holding_results where regime = 'solvency2' and change is null
    ) as tried using (holding_row, run)
)

select
    run, currency, part, source_file, source_row, reference, value, method, concat_ws(', ', issuer, method) as description,
    -change as loss, 'asset' as side
from position
join revalued using (holding_row)
semi join moves using (currency, run)

union all by name

select * exclude (years), 'asset' as side from debt

union all by name

select
    move.run, currency, part, source_file, contract.source_row, contract_id as reference, 'derivative' as method,
    concat_ws(', ', kind, counterparty) as description, market_value as value, 'asset' as side,
    -coalesce(10000 * dv01 * (yearly_rate(shocked, years) - yearly_rate(base, years)), result.change) as loss
from market_contracts as contract
join moves as move using (currency)
left join (from derivative_results where regime = 'solvency2') as result
    on (result.source_row, result.run) = (contract.source_row, move.run)
where dv01 is not null or result.source_row is not null

union all by name

select
    shocked.run, sets.currency, if(participating, 'participating', 'general') as part,
    coalesce(shocked.source_file, policy_file) as source_file, coalesce(shocked.source_row, first_row) as source_row,
    "set" as reference, product as description, base.net as value, 'liability' as side, shocked.net - base.net as loss
from set_results as shocked
join set_results as base using (regime, set_id, measure)
join policy_sets as sets using (set_id)
join products using (product)
where regime = 'solvency2' and measure = 'liability' and base.run = $base_run and shocked.run in (select run from market_rates)

union all by name

select
    run, booked.currency, 'general' as part, booked.source_file, booked.source_row, kind as reference, booked.product as description,
    economic.value * coalesce(net_amount / nullif(gross_amount, 0), 1) as value, 'liability' as side,
    -economic.value * coalesce(net_amount / nullif(gross_amount, 0), 1) * duration
        * (yearly_rate(shocked, abs(duration)) - yearly_rate(base, abs(duration))) as loss
from reconciling_values as booked
join economic_rows as economic on origin = 'reconciling' and economic.source_row = booked.source_row
join moves on moves.currency = booked.currency
where booked.item = 'policy_liabilities' and duration <> 0

union all by name

-- Compounded, since a straight line would understate the rise in a long liability.
select
    run, currency, part, source_file, source_row, reference, description, booked as value, 'liability' as side,
    market_liabilities.value * (exp(-duration * (yearly_rate(shocked, duration) - yearly_rate(base, duration))) - 1) as loss
from market_liabilities
join moves using (currency)
where duration <> 0
