-- Twelve months' earned health premium, net of reinsurance. What close.toml doesn't give is the ledger's, shared by
-- the premiums in force. Products with no policy rows share what those leave.
with in_force as (
    select source_file, source_row, reference, product, currency, business, health, premium, retained_share
    from rbc_policies
    join (select product, business from products) using (product)
    where health is not null and is_policy and in_force and not disabled and premium > 0
        and product in (select product from rbc_products where earned_premium is null)
),

health_products as (
    select product, business, health, earned_premium, product in (select product from rbc_sold) as active
    from rbc_products
    join products using (product)
    where health is not null
),

without_rows as (
    select product, business, health
    from health_products as own
    where earned_premium is null and product not in (select product from rbc_sold where is_policy and in_force)
        and (active or not exists (
            from health_products as other
            where other.business = own.business and (other.active or other.earned_premium is not null)
        ))
),

side as (
    select
        *,
        (select exact_sum(earned_premium) from health_products where business = ledger.business) as given,
        (select exact_sum(premium) from in_force where business = ledger.business) as listed,
        (select count(*) from without_rows where business = ledger.business) as others
    from (
        select business, min(source_file) as ledger_file, min(source_row) as ledger_row, exact_sum(amount) as booked
        from (values ('individual'), ('group')) as sides (business)
        left join annual_income on item = business || '_health_premiums'
        group by all
    ) as ledger
),

pool as (
    select
        *,
        greatest(booked - given, 0) as shared,
        case when booked = 0 or listed = 0 then 1 when others > 0 then least(shared / listed, 1) else shared / listed end as scale,
        greatest(shared - listed * scale, 0) as left_over
    from side
)

select source_file, source_row, reference, product, currency, health, premium * scale * retained_share as premium
from in_force
join pool using (business)

union all
select 'close.toml', null, 'earned_premium', product, null, health, earned_premium
from health_products
where earned_premium is not null

union all
select coalesce(ledger_file, 'basis.toml'), ledger_row, null, product, null, health, left_over / others
from without_rows
join pool using (business)

-- So that claims which close.toml gives have a line to go to.
union all
select 'close.toml', null, 'incurred_claims', product, null, health, 0
from rbc_products
where incurred_claims is not null and earned_premium is null

-- With no product to tell what it is, it takes the highest factor.
union all
select ledger_file, ledger_row, null, null, null, if(business = 'group', 'stop_loss', 'noncancellable_disability'), left_over
from pool
where left_over > 0 and others = 0 and listed = 0
    and business not in (select business from health_products where earned_premium is not null)
