-- Subject, text, and whether it keeps the return a draft.
with doubts (doubt, subject, text) as (
    values
    ('designation', 'Unrated holdings', 'NAIC 6 is taken for want of a rating or a naic_designation'),
    ('overdue', 'Overdue bonds', 'NAIC 6 is taken for debt 90 days overdue that has no naic_designation'),
    ('category', 'Designations', 'The worst category is taken where a naic_designation has no letter'),
    ('mortgage_class', 'Mortgage classes', 'CM5 is taken for want of a mortgage_class, or of coverage and loan_to_value'),
    ('fund', 'Funds with a designation', 'They are taken as stock, for want of an rbc_class that says otherwise'),
    ('beta', 'Beta', 'The greatest factor is taken for listed stock and funds, for want of a beta or a portfolio_beta'),
    ('listing', 'Private stock', 'Shares are taken as private, whose factor may be too low, though they have a beta or the '
        || 'extract has no listing. Give the listing, and a beta only for listed shares'),
    ('affiliate', 'Affiliates', 'For want of a table under [us_rbc.affiliates], a foreign life insurer is deducted from '
        || 'capital, and any other affiliate is charged as no insurer')
),

sold as (
    select rbc_products.*, products.* exclude (product), product in (select product from policy_sets) as has_rows
    from rbc_products
    join products using (product)
    where product in (select product from rbc_sold union select product from rbc_health)
),

by_product (subject, text, product) as (
    select 'Pricing flexibility', 'None is assumed for {}, which may have it. Give each its category as `mortality`.', product
    from sold
    where mortality in ('term', 'permanent', 'group_permanent') and not assessed
        and (participating or adjustable or flexible_mortality_costs or has_account)

    union all
    select 'Amounts at risk', 'With no policy rows, {} bears no mortality charge. Give its `amount_at_risk`.', product
    from sold
    where mortality is not null and not has_rows and amount_at_risk is null

    union all
    select distinct 'Annuities in payment', 'Those of {} have a cash_value, but are taken as of low risk, since a payout annuity '
        || 'can''t lapse. Give each its `interest_risk`.', product
    from rbc_policies
    join rbc_products using (product)
    where kind = 'payout_annuity' and withdrawable and interest_risk = 'annuity'

    union all
    select 'Health premiums', 'Those of {} are estimated from the ledger and the premiums in force. Give each `earned_premium`.', product
    from sold
    where health is not null and earned_premium is null

    union all
    select 'Health claims', 'Those of {} are the premium, or that times the basis''s loss ratio. Give each `incurred_claims`.', product
    from sold
    where health in $on_claims and incurred_claims is null and not list_contains($given_charges::varchar[], health)

    union all
    select 'Health lines', 'The basis doesn''t settle the line of {}, so a cautious one is taken. Give each its `health`.', product
    from sold
    where not list_contains($classed_health::varchar[], product) and (
        health in ('noncancellable_disability', 'noncancellable_care', 'group_long_term')
        or (kind = 'health' and coalesce(cover, 'other') = 'other')
    )

    union all
    select 'Guarantees on funds', 'Those of {} bear no charge. Give [us_rbc.phase_2] or [us_rbc.separate_accounts].', product
    from sold
    where kind = 'unit_linked' and not list_contains($under_vm21::varchar[], product)
        and list_contains($unsaid::varchar[], 'separate_accounts')
        and (fund_guarantee is not null or guarantee_scenarios > 0
            or product in (select product from policies where guaranteed_value > 0))

    union all
    select 'Deposits and variable premiums', 'Any for {} are charged as premiums. Give excluded_premiums.', product
    from sold
    where (kind in ('unit_linked', 'guaranteed_investment') or testing = 'variable')
        and list_contains($unsaid::varchar[], 'excluded_premiums')
)

select subject, format('{}. Rows: {:,}, worth {}.', text, count(*), money(exact_sum(value))), true
from rbc_classes
join doubts using (doubt)
where value <> 0
group by subject, text

union all
select subject, format(text, string_agg(product, ', ' order by product)), true
from by_product
group by subject, text

union all
select 'Health business', format('Premiums of {} belong to no product, and take the highest factor. Add the product to '
    || 'basis.toml.', money(exact_sum(premium))), true
from rbc_health
where product is null
having count(*) > 0

union all
select 'Business risk on health', 'Health business earns premiums, but no account holds them, so C-4a charges them as life '
    || 'premiums or not at all. Map them to individual_health_premiums or group_health_premiums, as nil if none is direct.', true
where exists (from rbc_health where premium > 0) and not exists (from annual_income where is_health_premium(item))

union all
select 'Issuers', format('Bonds with no CUSIP and no issuer are left out of the count of issuers, and are each ranked alone. '
    || 'Rows: {:,}.', count(*)), true
from rbc_classes
where regexp_matches(line, '^bonds\.\d') and origin = 'holding' and issuer_key is null and value > 0
having count(*) > 0

union all
select 'Government bonds', format('Those with no country are not exempt. Give it. Rows: {:,}.', count(*)), true
from rbc_classes
where regexp_matches(line, '^bonds\.\d') and origin = 'holding' and country is null and currency = 'USD'
    and (asset_class in ('government_bond', 'treasury_bill', 'treasury_bond') or government_guaranteed)
having count(*) > 0

union all
select 'Callable assets', format('Those with no par are taken to be callable at book value. Give it. Rows: {:,}.', count(*)), true
from rbc_holdings
where redemption = 'callable' and lacks_par and not segregated
having count(*) > 0

union all
select 'Derivative counterparties', format('NAIC 6 is taken for want of a counterparty_rating. Agreements: {:,}.', count(*)), true
from us_rbc_counterparties
where line = 'derivatives.naic_6' and exposure > 0
    and source_row in (select source_row from derivatives where counterparty_rating is null)
having count(*) > 0

union all
select 'Replications', 'Synthetic assets and protection sold bear no charge on what they replicate. Give [us_rbc.replications].', true
where list_contains($unsaid::varchar[], 'replications')
    and exists (from derivatives where finer_kind in ('synthetic_asset', 'protection_sold') and not segregated)

union all
select 'Subordinated debt', format('It earns no credit for want of an rbc_class: {}.',
    string_agg(instrument_id, ', ' order by instrument_id)), true
from capital_instruments
where item = 'subordinated_debt' and rbc_class is null
having count(*) > 0

union all
select 'Non-admitted assets', format('Statutory accounting doesn''t admit {}, which are counted as booked. Give '
    || 'nonadmitted_assets, or map the accounts that write them off to the same items.', string_agg(item, ', ' order by item)), true
from (select item from ledger_balances where item in $never_admitted group by item having exact_sum(amount) > 0.005)
where not $indicative and list_contains($unsaid::varchar[], 'nonadmitted_assets')
having count(*) > 0

union all
select 'Earlier years', format('The trend test reads {}, whose return was not final. Give the figures as filed under '
    || '[us_rbc.earlier].', string_agg(distinct source_file, ' and ' order by source_file)), true
from us_rbc_capital
where $trend_test_due and line like 'trend.%' and description <> 'ready'
having count(*) > 0

order by 1, 2
