-- Each view's largest rows of either sign, with the rest of its own as one, so that it still adds up.
with ranked as (
    select *, rowid as place,
        own and view <> 'risk' and count(*) over same_view > $most + 1
            and row_number() over (same_view order by abs(amount) desc, item) > $most as small
    from allocation
    window same_view as (partition by regime, view, own)
)

select regime, view, item, label, own, amount, share, matching, standalone
from (
    select * exclude (small) from ranked where not small
    union all by name
    select
        regime, view, '(smaller)' as item, format('{:,} smaller ones', count(*)) as label, false as own,
        exact_sum(amount) as amount, exact_sum(amount) * arg_min(share / amount, place) filter (amount <> 0) as share,
        exact_sum(matching) as matching, max(place) as place
    from ranked
    where small
    group by regime, view
)
order by not own, place
