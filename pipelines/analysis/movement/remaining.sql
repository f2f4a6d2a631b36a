-- Give the policies of both closes their new rows, but their old reinsurance: a ceded reserve moves only with its reserve.
create or replace table policies as
select new.* replace (
    old.ceded_share as ceded_share,
    if(new.reserve <> old.reserve and new.ceded_share = old.ceded_share, new.ceded_reserve, old.ceded_reserve) as ceded_reserve
)
from policies_pairs
join old_policies as old on old.source_row = old_row
join new_policies as new on new.source_row = new_row
union all
select * replace (source_row + $apart as source_row) from old_policies where product in (from modelled)
order by source_row;

create or replace table reconciling_items as from new_reconciling_items;
