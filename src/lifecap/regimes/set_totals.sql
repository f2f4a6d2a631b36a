-- A detail table with its policy rows added up by line, set and factor. Each total names the first of its rows, which is
-- of the same product as the rest. Other rows stay apart, since each may have a holder of its own.
with of_policies as (
    select source_file, description, true as is_policy
    from (select distinct source_file from policies),
        (select product from policy_sets union select product || ', ' || "set" from policy_sets) as sets (description)
)

select
    line, description, currency, parameter, factor, source_file, min(source_row) as source_row, count(*) as count,
    sum(exposure::decimal(38, 10)) as exposure, sum(charge::decimal(38, 10)) as charge
from query_table($detail) as detail
left join of_policies using (source_file, description)
group by line, description, currency, parameter, factor, source_file, if(is_policy, null, detail.source_row)
