-- The tables of one close's basis, with some products of the other's. Of two rate tables with one name, its own counts.
update basis set definition = $definition, inflation_currencies = $currencies;

create or replace table products as
from {main}_products where product not in $borrowed
union all select * replace ($step as step) from {other}_products where product in $borrowed;

create or replace table product_tables as
from {main}_product_tables where product not in $borrowed
union all from {other}_product_tables where product in $borrowed;

create or replace table rate_tables as
from {main}_rate_tables
union all from {other}_rate_tables anti join {main}_rate_tables using (use, name);
