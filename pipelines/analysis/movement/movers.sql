-- For each regime, the holdings and the products whose share of required capital changed most, and what became of them.
select
    regime, kind, name, coalesce(new.description, old.description),
    case
        when old.name is null then if(kind = 'holding', 'bought', 'new')
        when new.name is null and old.maturity_date::date <= $day then 'matured'
        when new.name is null then if(kind = 'holding', 'sold or repaid early', 'ended')
        when kind = 'product' and new.quantity <> old.quantity
            then format('{:,.0f} policies, from {:,.0f}', new.quantity, old.quantity)
        else concat_ws(', ',
            case when new.quantity > old.quantity then 'added to' when new.quantity < old.quantity then 'reduced' end,
            case when new.notch > old.notch then 'downgraded' when new.notch < old.notch then 'upgraded' end,
            case when kind = 'holding' and new.amount <> old.amount and new.quantity is not distinct from old.quantity
                then if(new.amount > old.amount, 'rose in value', 'fell in value') end
        )
    end,
    coalesce(old.amount, 0), coalesce(new.amount, 0),
    coalesce(old.required, 0) as old_required, coalesce(new.required, 0) as new_required
from old_shares as old
full join new_shares as new using (regime, kind, name)
where abs(new_required - old_required) >= 0.5
    and regime in (select regime from old_shares intersect select regime from new_shares)
qualify row_number() over (partition by regime, kind order by abs(new_required - old_required) desc, name) <= $most
order by regime, kind, abs(new_required - old_required) desc, name
