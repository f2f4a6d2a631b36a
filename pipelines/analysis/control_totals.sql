-- What the extracts say that the ledger's control totals hold, by item and currency: a debit is positive.
select item, currency, exact_sum(amount * rate)
from (
    select 'investments' as item, currency, book_value as amount from investments
    union all select $accrued_item, currency, accrued_interest from investments
    union all select 'derivatives', currency, market_value from derivatives
    union all select 'policy_liabilities', currency, -reserve * count from policies
    union all select 'policy_loans', currency, policy_loan * count from policies
    union all select 'risk_adjustment', currency, -risk_adjustment * count from policies
    union all select item, currency, -amount from capital_instruments
    union all select item, currency, if(item = 'investments', amount, -amount) from reconciling_items
)
join exchange_rates using (currency)
group by all
