-- What a scenario's new rows need of the close's other extracts.
select 'error', source_file, source_row, 'currency', currency, 'has no exchange rate in this close. Use one that has.'
from (
    select source_file, source_row, currency from investments
    union all select source_file, source_row, currency from treaties
    union all select source_file, source_row, currency from capital_instruments
)
where currency not in (select currency from exchange_rates)

union all
select 'error', source_file, source_row, 'currency', currency, 'has no curve in this close. Use a currency that has one.'
from investments
where (is_debt(asset_class) or duration <> 0) and currency in (select currency from exchange_rates) and exists (
    select regime from valuation_runs except select curve from curves where curves.currency = investments.currency
) and currency not in (select currency from curves where curve = 'default')
