-- A product that comes in for the first time brings its treaties and their reinsurers, who as yet owe nothing.
create or replace temp table arriving as
from new_treaties
where product in (select product from policies)
    and product not in (select product from old_policies union select product from treaties union from modelled);

insert into treaties select * replace (source_row + $apart as source_row) from arriving;

insert into reinsurers
select * replace (
    source_row + $apart as source_row, 0 as balance, 0 as receivable, 0 as csm, null as risk_adjustment
)
from new_reinsurers
where reinsurer in (select reinsurer from arriving except select reinsurer from reinsurers);

-- A kind of business that is new needs its premiums.
insert into annual_income
from new_annual_income
where item like '%premiums' and item not in (select item from annual_income)
    and exists (select product from policies union select product from reconciling_items where product is not null
        except (select product from old_policies union select product from old_reconciling_items));
