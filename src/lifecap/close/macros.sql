-- What every connection starts with. They are temporary, so that a published database can be read with them too.

set TimeZone = 'UTC';

-- A parallel sum of doubles varies from run to run; a sum of decimals doesn't. The count hides the sum's range
-- from DuckDB 2.0, which takes that for nil after a left join to rows that its statistics rule out.
create temp macro exact_sum(amount) as coalesce(sum(amount::decimal(38, 10))::double, 0 * count(*));

-- The same of a policy's few shares, to a double's full precision. Two add up alike in either order.
create temp macro share_sum(share) as if(count(share) <= 2, sum(share), sum(share::decimal(38, 25))::double);

-- From one month's end to another's is whole months.
create temp macro whole_months(earlier, later) as
    datediff('month', earlier, later) - (day(later) < day(earlier) and later <> last_day(later))::integer;

-- The same, with the days left over as a fraction of an average month.
create temp macro months_between(earlier, later) as whole_months(earlier, later) + if(
    earlier = last_day(earlier) and later = last_day(later),
    0,
    (later - (earlier + to_months(whole_months(earlier, later)::integer))::date) / 30.4375
);

-- The row's number in its own file or sheet. The digits above these number the parts of an extract that has several.
create temp macro file_row(source_row) as source_row % 1000000000;

-- After a row's number, in a message about another row that may be in another part.
create temp macro of_file(its_file, own_file) as if(its_file = own_file, '', ' of ' || its_file);

create temp macro money(amount) as format('{:,.2f}', amount::double);

create temp macro premiums_missing(start_date, end_date) as format(
    'needs twelve months'' premiums, and those from {} to {} are missing. Add them to the history extract, '
    || 'or first run the closes that cover them, into the same results folder.', start_date, end_date
);

create temp macro is_debt(asset_class) as asset_class in (
    'certificate_of_deposit', 'treasury_bill', 'treasury_bond', 'government_bond', 'agency_bond',
    'corporate_bond', 'other_debt', 'residential_mortgage', 'commercial_mortgage'
);

create temp macro has_underlying(asset_class, finer_asset_class) as asset_class = 'fund'
    or finer_asset_class in ('repurchase_agreement', 'certificate_of_participation', 'mortgage_pass_through');

-- Whether a debt's terms are complete, and of a kind whose cash flows we project. It takes a row of the holdings.
create temp macro projectable(debt) as coalesce(
    debt.par > 0 and debt.coupon_type <> 'inflation_linked' and debt.coupon_rate is not null
        and (debt.coupon_frequency > 0 or (debt.coupon_rate = 0 and debt.coupon_type = 'fixed'
            and debt.redemption not in ('amortising', 'sinking', 'perpetual')))
        and (debt.maturity_date is not null or debt.redemption = 'perpetual')
        and (debt.redemption <> 'callable' or debt.call_date is not null)
        and (debt.redemption <> 'puttable' or debt.put_date is not null),
    false
);

-- The same of debt, a term deposit or a preferred share at a fixed rate. Such a share with no maturity is perpetual.
create temp macro has_fixed_payments(holding) as holding.coupon_type = 'fixed' and if(
    holding.asset_class = 'preferred_share',
    coalesce(
        holding.par > 0 and holding.coupon_rate is not null and holding.coupon_frequency > 0
            and (holding.redemption <> 'callable' or holding.call_date is not null)
            and (holding.redemption <> 'puttable' or holding.put_date is not null),
        false
    ),
    (is_debt(holding.asset_class) or holding.asset_class = 'deposit') and projectable(holding)
);

-- What a policy row pays if its life dies, or falls critically ill, today.
create temp macro benefit_today(sum_assured, account_value, death_benefit) as if(
    death_benefit = 'both',
    coalesce(sum_assured, 0) + coalesce(account_value, 0),
    greatest(sum_assured, account_value, 0)
);
