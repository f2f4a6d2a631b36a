-- One row per policy that an earlier one matches in all but its id, with its product's count of such pairs and the
-- count that chance would give. A large book has many: the same cover, sold on the same day at the same age.
with policy as materialized (
    select source_row, product, issue_date,
        hash(*columns(* exclude (source_file, source_row, policy_id))) as terms,
        hash(sex, issue_age, term_years, sum_assured, annual_premium, annual_benefit, currency) as cover
    from policies
    where product in (select product from products where business = 'individual')  -- a scheme's members are alike
        and greatest(sum_assured, annual_premium, annual_benefit, account_value) > 0
),

alike as materialized (
    select product, terms, count(*) as copies, min(source_row) as first_row from policy group by all having copies > 1
),

suspect as not materialized (from policy where product in (select product from alike)),

days as materialized (select product, issue_date, count(*) as size from suspect group by all),

-- Pairs with the same cover, times the share of all pairs that were issued on one day.
chance as materialized (
    select product, pairs, same_day, same_cover * same_day / (size * (size - 1) / 2) as expected
    from (
        select product, sum(size * (size - 1) / 2) as same_cover
        from (select product, count(*) as size from suspect group by product, cover) group by all
    )
    join (select product, sum(size * (size - 1) / 2) as same_day, sum(size) as size from days group by all) using (product)
    join (select product, sum(copies * (copies - 1) / 2) as pairs from alike group by all) using (product)
),

-- Cover that follows from the date, as a decreasing or an indexed sum does, makes more. Other days of the month show
-- how many, with the repeats left out. It is looked for only where the first count leaves something to explain.
nearby as (
    select product, same_cover * (same_day - pairs) / nullif(same_month - same_day, 0) as expected
    from (
        select product, sum(size * (size - 1) / 2) as same_cover
        from (
            select product, count(distinct terms) as size from policy
            where product in (select product from chance where pairs > 2 * expected)
            group by product, cover, last_day(issue_date)
        )
        group by all
    )
    join (
        select product, sum(size * (size - 1) / 2) as same_month
        from (select product, sum(size) as size from days group by product, last_day(issue_date)) group by all
    ) using (product)
    join chance using (product)
)

select named.source_file, twin.source_row, named.policy_id, alike.product, first_row, original.source_file as first_file,
    pairs, round(greatest(chance.expected, nearby.expected), 6) as expected
from alike
join policy as twin using (product, terms)
join (select source_file, source_row, policy_id from policies) as named using (source_row)
join (select source_file, source_row as first_row from policies) as original using (first_row)
join chance using (product)
left join nearby using (product)
where twin.source_row > first_row
