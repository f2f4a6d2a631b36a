-- The allocation of the regimes that were proved: in each view the largest first, and what is left over last.
select
    regime, view, item, label, own, amount,
    amount / nullif(($required::double[])[list_position($regimes::varchar[], regime)], 0) as share,
    matching, standalone
from capital_shares
where list_contains($regimes::varchar[], regime)
order by
    list_position($regimes::varchar[], regime), list_position($views, view), not own, not own and item = $left_over,
    amount desc, item
