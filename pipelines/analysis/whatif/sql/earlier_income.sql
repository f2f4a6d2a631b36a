-- Income that came from earlier closes goes into the history, since a renamed entity has none. Twelve months' income
-- holds negated a period that it takes away, which is one that ends before those months begin.
insert into history (source_row, item, finer_item, start_date, end_date, amount)
select
    row_number() over (order by item, end_date) + (select coalesce(max(source_row), 0) from history),
    item, item, start_date, end_date, if(end_date < ($valuation_date::date + 1) - interval 1 year, -amount, amount)
from annual_income
where reference = 'earlier close' and amount is not null
