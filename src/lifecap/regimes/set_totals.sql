-- A detail table with its policy rows added up by line, set and factor. Each total names the first of its rows, which is
-- of the same product as the rest. Other rows stay apart, since each may have a holder of its own.
select
    line, scope, description, currency, parameter, factor, source_file, min(source_row) as source_row, count(*) as count,
    sum(exposure::decimal(38, 10)) as exposure, sum(charge::decimal(38, 10)) as charge,
    min({'file': source_file, 'row': source_row}) filter (exposure is null) as unvalued
from (
/* rows */
) as detail
left join policy_descriptions using (source_file, description)
group by line, scope, description, currency, parameter, factor, source_file, if(is_policy, null, detail.source_row)
