-- A few rows per line of a detail table, however long. Rows with factors of their own take their weighted mean, which
-- is why those of either sign are kept apart.
select
    line, format('{:,}', count(*)) as reference, null as description, currency, exact_sum(exposure) as exposure,
    if(min(factor) is not distinct from max(factor) or exact_sum(exposure) = 0,
        min(factor), exact_sum(charge) / exact_sum(exposure)) as factor,
    parameter, source_file, file_row(min(source_row)) as source_row
from query_table($detail) as detail
group by line, currency, parameter, source_file, detail.factor is null, detail.exposure < 0
order by all
