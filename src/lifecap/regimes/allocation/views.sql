-- Adds the three views of holders to `capital_shares`. Each lists its own side, and gathers the others into a row apiece.
insert into capital_shares
with by_name as (
    select regime, side, name, holding is not null as of_holdings, exact_sum(amount) as amount, exact_sum(matching) as matching
    from capital_borne
    group by all
),

placed as (
    select
        regime, view, amount, matching,
        if((view, side) in (('product', 'product'), ('asset_class', 'asset')), name, null) as own,
        case
            when own is not null then null
            when side = 'product' then if(view = 'product', '(other)', '(policies)')
            when side = 'asset' then if(view = 'product', '(assets)', '(other_assets)')
            when side = 'income' then '(income)'
            else '(other)'
        end as gathered
    from by_name, (values ('product'), ('asset_class'), ('holding')) as views (view)
    where not (view = 'holding' and of_holdings)
),

shares as (
    select
        regime, view, coalesce(own, gathered) as item,
        case
            when gathered is not null then $labels[list_position($gathered, gathered)]
            when view = 'asset_class' and own = 'investments' then 'Investments as a whole, from the ledger'
            when view = 'asset_class' then upper(own[1]) || replace(own[2:], '_', ' ')
            else own
        end as label,
        gathered is null as own,
        exact_sum(amount) as amount, exact_sum(matching) as matching
    from placed
    group by regime, view, placed.own, gathered

    union all

    select regime, 'holding', holding, coalesce(issuer, holding), true, amount, matching
    from (
        select regime, holding, exact_sum(amount) as amount, exact_sum(matching) as matching
        from capital_borne
        where holding is not null
        group by all
    )
    left join (select security_id as holding, min(issuer) as issuer from holding_values group by all) using (holding)
)

select regime, view, item, label, own, amount, null, matching, null from shares where amount <> 0 or matching <> 0
