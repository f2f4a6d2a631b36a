-- A guarantee or collateral goes with the part of its security that is sold.
update credit_protection set amount = amount * (1 - $share * sold)
from (
    select security_id, exact_sum(if(source_row in $rows, book_value, 0)) / exact_sum(book_value) as sold
    from investments
    group by security_id
    having exact_sum(book_value) > 0
) as lots
where protects = 'holding' and lots.security_id = credit_protection.security_id and sold > 0
