select
    security_id, issuer, finer_asset_class as asset_class, country, currency, market_value, book_value, par, coupon_rate,
    maturity_date, letters as rating, source_file, file_row(source_row) as source_row
from published.holding_values as holding
left join (select distinct notch, letters from published.rating_scale) on notch = worst_notch
order by holding.source_row
