-- What the extracts say that the ledger's control totals hold, by item and currency: a debit is positive.
select item, currency, exact_sum(amount * rate)
from (
    select 'investments' as item, currency, book_value as amount from investments
    union all select 'accrued_investment_income', currency, accrued_interest from investments
    union all select 'derivatives', currency, market_value from derivatives
    union all select 'policy_liabilities', currency, -reserve * count from policies
    union all select 'policy_loans', currency, policy_loan * count from policies
    union all select item, currency, -amount from capital_instruments
    union all select item, currency, if(item = 'investments', amount, -amount) from reconciling_items
)
join exchange_rates using (currency)
group by all

union all

select 'reinsurance_assets', currency, exact_sum(ceded)
from (
    select currency, gross_reserve - net_reserve as ceded from net_amount_at_risk
    union all select currency, gross_amount - net_amount from reconciling_values
)
group by all
