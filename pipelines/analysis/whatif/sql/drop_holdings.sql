delete from investments where source_row in $rows;

delete from fund_holdings where fund_id not in (select security_id from investments);

delete from credit_protection where protects = 'holding' and security_id not in (select security_id from investments);
