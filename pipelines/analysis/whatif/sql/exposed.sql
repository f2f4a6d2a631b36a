-- What the close has, of the things that the standard sensitivities move.
with held as (
    select asset_class, currency, coalesce(notch_sp, notch_moodys, notch_fitch, notch_other, issuer_notch) as notch
    from (
        select columns('^(asset_class|currency|notch_.*|issuer_notch)$') from holding_values
        union all by name
        select columns('^(asset_class|notch_.*|issuer_notch)$'), underlying_currency as currency from fund_look_through
        union all by name
        select asset_class, currency from reconciling_items where item = 'investments'
    )
)

select
    exists (from held where is_debt(asset_class)) or exists (from policies) as "debt or policies",
    exists (from held where asset_class in $credit) as "debt other than governments'",
    exists (from held where asset_class in $credit and notch is not null)
        or exists (from investments where asset_class in $credit and naic_designation is not null)
        as "rated debt other than governments'",
    exists (from held where asset_class in ('equity', 'preferred_share', 'fund'))
        or exists (from derivatives where kind = 'equity_derivative')
        or exists (from ledger where finer_item = 'segregated_fund_assets') as equities,
    exists (from held where asset_class in ('investment_property', 'own_use_property'))
        or exists (from ledger where item = 'own_use_property') as property,
    exists (
        select currency from held union select currency from ledger union select currency from policies
        union select currency from derivatives except select $currency
    ) as "foreign currency"
