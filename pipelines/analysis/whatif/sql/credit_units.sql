update policies set account_value = account_value * growth, cash_value = cash_value * growth
from (
    select currency, (1 + $change) * $rates[list_position($currencies, currency)] / rate as growth from exchange_rates
) as moved
where moved.currency = policies.currency and product in $products
