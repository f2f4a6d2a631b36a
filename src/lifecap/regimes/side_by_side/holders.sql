-- The rows of the detail tables that are filed under the wanted lines, added up by the asset class or product that each
-- belongs to. What close.toml gives for a product is described by its code.
select detail.detail, line, coalesce(if(side = 'ledger', 'asset', side), if(product is null, null, 'product')) as side, coalesce(name, product) as name,
    exact_sum(exposure) as exposure, exact_sum(charge) as charge
from (
/* details */
) as detail
semi join wanted_lines using (detail, line)
left join row_holders as holder
    on holder.source_file = detail.source_file and holder.source_row = coalesce(detail.source_row, 0)
left join (select product from products) on product = description
group by all
order by all
