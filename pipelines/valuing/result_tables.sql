-- With `policy_results`, the tables that both the built-in engine and the insurer's own model fill.
-- Amounts are in the reporting currency.

-- `liability` includes the mean cost of guarantees, which `guarantees` shows apart. A policy's liability doesn't.
create or replace table set_results (
    regime varchar, run varchar, set_id bigint, measure varchar, year integer, scenario integer, treaty_id varchar,
    gross double, net double, source_file varchar, source_row bigint
);

-- `month` is the one in which the step begins, from 0. Premiums are positive, like the rest.
create or replace table cash_flows (
    regime varchar, run varchar, set_id bigint, month integer, item varchar,
    gross double, net double, gross_value double, net_value double
);
