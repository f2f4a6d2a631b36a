-- One row per run that moves rates and asset that may feel it: the change in its value, or null where that is unknown.
with asset as (
    select *, row_number() over (order by origin, source_file, source_row, fund_row, line) as part
    from bscr_assets
    where origin in ('holding', 'underlying', 'reconciling') and not starts_with(line, 'not_charged.')
        and (has_duration or is_debt(asset_class) or asset_class = 'deposit'
            or holding_row in (select source_row from holding_results where regime = $regime))
)

select
    move.run, part, asset.source_file, asset.source_row, reference, asset.description, asset.currency, asset.value, has_duration,
    asset.asset_class, asset.months_to_maturity, origin,
    case
        when isfinite(result.change) then result.change * asset.value / holding.market_value
        when origin = 'holding' and asset.months_to_maturity <= 0 then 0
        else -asset.value * coalesce(asset.duration, other.duration) * bscr_shift(shifts, coalesce(asset.duration, other.duration))
    end as change
from asset
join bscr_shifts as move using (currency)
left join holding_values as holding on holding.source_row = holding_row
left join (from holding_results where regime = $regime) as result on result.run = move.run and result.source_row = holding_row
left join reconciling_values as other on origin = 'reconciling' and other.source_row = asset.source_row
