-- One row per account of a control total and what makes it up in that currency, with the share that is that one's.
-- The Bahamas and Jamaica take currency risk from the ledger, yet a foreign bond costs it. A total that doesn't tie stays whole.
create or replace temp view control_parts as
with listed as (
    select item, currency, side, name, holding, exact_sum(amount * rate) as amount
    from (
        select 'investments', currency, 'asset', asset_class, security_id, book_value from investments
        union all select 'policy_liabilities', currency, 'product', product, null, reserve * count from policies
        union all
        select item, currency, if(item = 'investments', 'asset', 'product'),
            if(item = 'investments', asset_class, product), null, amount
        from reconciling_items
    ) as parts (item, currency, side, name, holding, amount)
    join exchange_rates using (currency)
    group by all
),

tied as (
    select item, currency, whole
    from (select item, currency, exact_sum(amount) as whole from listed group by all)
    join (select item, currency, exact_sum(amount) as booked from ledger_balances group by all) using (item, currency)
    where abs(booked - whole) < 0.1 * abs(whole)
)

select source_file, source_row, listed.side, listed.name, holding, listed.amount / whole as part
from ledger_balances
join tied using (item, currency)
join listed using (item, currency)
