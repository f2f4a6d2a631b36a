-- A reinsurer's balance moves with the reserves ceded to it, unless it is the same in both closes.
update reinsurers
set balance = if(abs(reinsurers.balance + moved - new.balance) <= $rounding, new.balance, reinsurers.balance + moved)
from (
    select reinsurer, coalesce(ceded_now.reserve, 0) - coalesce(ceded_before.reserve, 0) as moved
    from ceded_now full join ceded_before using (reinsurer)
) as cession
left join old_reinsurers as old using (reinsurer)
left join new_reinsurers as new using (reinsurer)
where reinsurers.reinsurer = cession.reinsurer and moved <> 0 and old.balance is distinct from new.balance
