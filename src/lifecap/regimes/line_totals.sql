-- One row per line, from a detail table's rows or from their totals by set. Its first row with no value is `unvalued`.
select
    line, min(scope) as scope, exact_sum(exposure) as exposure, exact_sum(charge) as charge,
    list(distinct parameter) as parameters, min(unvalued) as unvalued
from (
/* rows */
)
group by line
order by line
