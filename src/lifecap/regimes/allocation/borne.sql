-- One row per regime and holder: its source rows, each times the derivative of required capital by the row's total.
create or replace temp table capital_borne as
with weighed as (
    select
        weight.regime, detail.source_file, coalesce(detail.source_row, 0) as source_row, product,
        if(weight."column" = 'charge', detail.charge, detail.exposure) as figure, weight.whole, weight.matching
    from (
/* details */
    ) as detail
    join allocation_weights as weight using (detail, line)
    -- What close.toml gives for a product is described by its code.
    left join (select product from products) on product = description
),

holders as (
    from control_parts
    union all select *, 1 from row_holders anti join control_parts using (source_file, source_row)
)

select
    regime, coalesce(side, if(product is null, 'none', 'product')) as side, coalesce(name, product) as name, holding,
    exact_sum(figure * whole * coalesce(part, 1)) as amount, exact_sum(figure * matching * coalesce(part, 1)) as matching
from weighed
left join holders using (source_file, source_row)
group by all
