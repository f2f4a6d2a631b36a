-- What each policy adds to the deductions from Tier 1. Claims reserves belong to no policy's surrender.
with reserve as not materialized (
    select source_file, source_row, policy_id as reference, product, currency, net_reserve, net_cash_value, true as is_policy
    from net_amount_at_risk
    where $domestic and disabled_date is null and not (future and $negative_liabilities = 'best_estimate')
    union all
    select source_file, source_row, description, product, currency, net_amount, net_cash_value, false
    from reconciling_values
    where $domestic and item = 'policy_liabilities' and kind = 'reserve'
)

select line, scope, source_file, source_row, reference, product as description, currency,
    net_cash_value - net_reserve as exposure
from reserve
join cash_value_groups($cash_value_grouping) using (product)

union all

select 'tier1.negative_liabilities', null, source_file, source_row, reference, product, currency, -net_reserve
from reserve
where net_reserve < 0 and ($negative_liabilities = 'reserve' or not is_policy)

union all

select 'tier1.negative_liabilities', null, source_file, source_row, reference, product, currency, -net
from reserve
join net_liabilities('bahamas', 'best_estimate') using (source_row)
where net < 0 and $negative_liabilities = 'best_estimate' and is_policy

union all

select 'tier1.excess_policy_loans', null, source_file, source_row, policy_id, product, currency, loan - gross_cash_value
from net_amount_at_risk
where $domestic and $cap_policy_loans and loan > gross_cash_value

union all

-- With no loans by policy, only the totals can be compared.
select 'tier1.excess_policy_loans', null, min(source_file), min(source_row), min(account), 'All policies together', null,
    exact_sum(amount) - (select exact_sum(gross_cash_value) from net_amount_at_risk) as excess
from ledger_balances
where $domestic and $cap_policy_loans and item = 'policy_loans'
    and not exists (from net_amount_at_risk where loan is not null)
having excess > 0
