-- One row per line, set and factor of a detail table.
select
    line, format('{:,}', count(*)) as reference, description, currency, exact_sum(exposure) as exposure,
    parameter, factor, source_file, file_row(min(source_row)) as source_row
from query_table($detail)
group by all
order by line, description, currency, source_file, factor
