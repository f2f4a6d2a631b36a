select account, name, finer_item as item, side, currency, balance
from published.ledger_balances
order by source_row
