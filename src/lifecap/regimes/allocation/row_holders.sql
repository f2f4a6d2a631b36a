-- One row per source row: the asset class or product that it belongs to, and the holding if it is part of one.
-- A fund's underlying holdings are the fund's. The row is 0 for an earlier close, which has none to tell its items by.
create or replace temp view row_holders as
with holders (source_file, source_row, side, name, holding) as (
    select source_file, source_row, 'asset', 'fund', fund_id from fund_holdings
    union all select source_file, source_row, 'asset', 'derivatives', null from derivatives
    union all select source_file, source_row, 'asset', 'reinsurance_assets', null from reinsurers
    union all select source_file, source_row, 'asset', 'reinsurance_assets', null from treaties
    union all select source_file, source_row, 'asset', 'right_of_use_assets', null from leases
    union all
    select source_file, source_row, 'asset', 'guaranteed_or_secured_parts', if(protects = 'holding', security_id, null)
    from credit_protection
    union all
    select source_file, source_row, if(side in ('income', 'asset'), side, 'ledger'), item, null from ledger_balances
    union all select source_file, source_row, 'income', item, null from history
    union all select source_file, 0, 'income', item, null from annual_income where source_row is null
    union all select source_file, source_row, 'product', product, null from model_results
    union all
    select source_file, source_row, if(item = 'investments', 'asset', 'product'),
        if(item = 'investments', asset_class, product), null
    from reconciling_values
)

select source_file, source_row, min(side) as side, if(min(name) = max(name), min(name), 'premiums') as name,
    min(holding) as holding
from holders
group by source_file, source_row
union all select source_file, source_row, 'asset', asset_class, security_id from holding_values
union all select source_file, source_row, 'product', product, null from policies
