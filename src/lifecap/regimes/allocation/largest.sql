-- Each view's largest rows of either sign, with the rest of its own as one, so that it still adds up.
-- The least size that is wanted is found first, so that a long list of holdings is never sorted.
with bounds as (
    select regime, view, max(abs(amount), $most)[-1] as least_size
    from allocation
    where own and view <> 'risk'
    group by all
    having count(*) > $most + 1
),

largest as (
    select allocation.rowid as place
    from allocation
    join bounds using (regime, view)
    where own and abs(amount) >= least_size
    qualify row_number() over (partition by regime, view order by abs(amount) desc, item) <= $most
),

ranked as not materialized (
    select allocation.*, allocation.rowid as place,
        own and least_size is not null and allocation.rowid not in (from largest) as small
    from allocation
    left join bounds using (regime, view)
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
