-- One row per line, set and factor, from a detail table's `set_totals`.
select
    line, format('{:,}', sum(count)::bigint) as reference, description, currency, sum(exposure)::double as exposure,
    factor, parameter, source_file, file_row(min(source_row)) as source_row
from query_table($detail)
group by all
order by line, description, currency, source_file, factor
