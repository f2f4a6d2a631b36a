-- The largest source rows under each line of these detail tables, with how many it has. The least that is wanted is
-- found first, so that a million policies are never sorted.
with details as not materialized (
/* details */
),

bounds as (
    select detail, line, count(*) as count, max(abs(exposure), $most)[-1] as smallest from details group by all
)

select detail, line, count, source_file, file_row(source_row) as source_row, reference, description, exposure, factor,
    charge
from (
    select *, row_number() over (
        partition by detail, line order by abs(exposure) desc, source_file, source_row, description, exposure, factor
    ) as place
    from details
    join bounds using (detail, line)
    where abs(exposure) >= smallest and (exposure <> 0 or count <= $most)
)
where place <= $most
order by detail, line, place
