-- One row per regime and holding or product: its size, and its share of required capital. Lots are added up.
with held as (
    select
        'holding' as kind, security_id as name, coalesce(min(holding_values.issuer), '') as description,
        exact_sum(holding_values.market_value) as amount, sum(investments.par::decimal(38, 10))::double as quantity,
        max(coalesce(second_best_notch, issuer_notch)) as notch, max(investments.maturity_date)::varchar as maturity_date
    from holding_values
    join (select source_row, par, maturity_date from investments) as investments using (source_row)
    group by security_id

    union all by name

    select 'product' as kind, product as name, '' as description, exact_sum(gross_reserve) as amount,
        exact_sum(policies) as quantity
    from (
        select product, gross_reserve, policies from policy_sets
        union all select product, gross_amount, 0 from reconciling_values where item = 'policy_liabilities'
    )
    group by product
)

select regime, held.*, coalesce(allocation.amount, 0) as required
from held
cross join (select unnest($regimes) as regime) as regimes
left join (select regime, view as kind, item as name, amount from allocation where own) as allocation
    using (regime, kind, name)
-- A regime whose allocation doesn't add up has no rows there, and so names nothing.
where regime in (select regime from allocation)
