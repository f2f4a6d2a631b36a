-- One row: the unit-linked policies' accounts, what the ledger owes holders of units apart from the reserves, and the
-- part that is in both.
select accounts, owed, least(accounts, greatest(owed, 0)) as in_both
from (
    select exact_sum(scale * terms.account_value) as accounts
    from net_amount_at_risk
    where kind = 'unit_linked' and not future
), (select exact_sum(amount) as owed from ledger_balances where finer_item = 'segregated_fund_liabilities')
