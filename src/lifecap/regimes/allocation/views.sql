-- Adds the three views of holders to `allocation`. Each lists its own side, and gathers the others into a row apiece.
insert into allocation
with holdings as (
    select security_id as holding, min(issuer) as issuer from holding_values group by security_id
),

placed as (
    select
        regime, view, amount, matching,
        case
            when view = 'product' and side = 'product' and name is not null then name
            when view = 'asset_class' and side = 'asset' and name is not null then name
            when view = 'holding' and holding is not null then holding
        end as own,
        case
            when own is not null then null
            when side = 'product' then if(view = 'product', '(other)', '(policies)')
            when side = 'asset' then if(view = 'product', '(assets)', '(other_assets)')
            when side = 'income' then '(income)'
            else '(other)'
        end as gathered,
        if(view = 'holding' and own is not null, issuer, null) as issuer
    from capital_borne
    left join holdings using (holding)
    cross join (values ('product'), ('asset_class'), ('holding')) as views (view)
)

select
    regime, view, coalesce(own, gathered) as item,
    case
        when gathered is not null then $labels[list_position($gathered, gathered)]
        when view = 'asset_class' and own = 'investments' then 'Investments as a whole, from the ledger'
        when view = 'asset_class' then upper(own[1]) || replace(own[2:], '_', ' ')
        else coalesce(issuer, own)
    end as label,
    gathered is null as own,
    exact_sum(amount), null, exact_sum(matching), null
from placed
group by regime, view, placed.own, gathered, issuer
having exact_sum(amount) <> 0 or exact_sum(matching) <> 0
