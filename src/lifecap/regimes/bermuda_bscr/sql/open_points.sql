-- Subject, text, and whether it keeps the return a draft.
select
    'Cash',
    format('{} of cash is at no rated bank, and takes rating 8. List it in investments by bank, with each one''s rating or NR.',
        money(exact_sum(value))),
    true
from bscr_assets
where starts_with(line, 'market.fixed_income.cash.') and rating_unknown and finer_item is distinct from 'cash_on_premises'
having count(*) > 0

union all
select
    'Sovereigns',
    format('{} of government debt has no rating or no country, so it can''t take rating 0. Give both in investments.',
        money(exact_sum(value))),
    true
from bscr_assets
where sovereign and starts_with(line, 'market.') and not top_sovereign and (rating_unknown or country is null)
having count(*) > 0

union all
select
    'Listed shares',
    format('{} of listed shares have no country, and are type 2. Give it in investments.', money(exact_sum(value))),
    true
from bscr_assets
where line = 'market.equity.type_2.other' and asset_class = 'equity' and listed and country is null
having count(*) > 0

union all
select
    'Affiliates',
    format('The legacy method takes these as unregulated financial entities: {}. Give an issuer_type, or list them in '
        || 'assets.ancillary, assets.non_financial or assets.regulated_financial.', string_agg(distinct reference, ', ' order by reference)),
    true
from bscr_assets
where affiliate = 'unknown' and legacy_line is not null and $legacy_counts
having count(*) > 0

union all
select
    'Financial subsidiaries',
    format('These are charged as unregulated: {}. List any that is regulated in assets.regulated_financial.',
        string_agg(distinct reference, ', ' order by reference)),
    false
from bscr_assets
where affiliate = 'financial' and starts_with(line, 'market.')
having count(*) > 0

union all
select
    'Cost of guarantees',
    format('The best estimate of {} has no time value of its guarantees. Give their cost by scenario in model_results.',
        string_agg(product, ', ' order by product)),
    true
from bscr_products
join products using (product)
where len(guarantees) > 0 and guarantee_scenarios = 0 and product in (select product from policies)
    and product not in (from own_products) and product not in $scenario_products::varchar[]
having count(*) > 0

union all
select
    'Leveraged funds',
    format('Borrowing grosses up the shock, and theirs is not known: {}. Give their assets in fund_holdings.',
        string_agg(distinct reference, ', ' order by reference)),
    true
from bscr_assets
where finer_asset_class = 'leveraged_fund' and starts_with(line, 'market.')
having count(*) > 0

union all
select
    'Unit-linked assets',
    'No asset is marked as segregated, so those that back units are charged as the insurer''s own. Mark them in investments.',
    true
where exists (from policy_sets join products using (product) where kind = 'unit_linked') and not exists (from bscr_assets where segregated)

union all
select
    'Durations',
    format('{} of bonds, preferred shares and mortgages have no terms that give a duration. It is taken as nil or as the '
        || 'time to maturity (with none, the longest of the others''), whichever widens the gap. Give each a duration, or '
        || 'give duration_gap.', money(exact_sum(value))),
    true
from bscr_rate_moves
where run = 'duration_up' and has_duration and change is null and $measures_gap
having count(*) > 0

union all
select
    'Reinsurers',
    format('These have no rating, and take rating 8: {}. Give one or NR in reinsurers, or a standing in close.toml.',
        string_agg(distinct coalesce(rated.reinsurer, 'those not named'), ', ' order by coalesce(rated.reinsurer, 'those not named'))),
    true
from economic_rows as owed
join bscr_reinsurers as rated
    on rated.reinsurer is not distinct from if(class = 'deposits_to_cedants', coalesce(description, reference), owed.reinsurer)
where unrated and value > 0 and class in ('recoverables', 'reinsurance_receivables', 'deposits_to_cedants')
having count(*) > 0

union all
select
    'Derivative counterparties',
    format('Those of these contracts take rating 8: {}. Give each a counterparty_rating or NR in derivatives.',
        string_agg(contract_id, ', ' order by contract_id)),
    true
from (
    select contract_id from derivative_values
    where contract_value > 0 and kind not in ('guarantee', 'commitment')
    group by all
    having count(counterparty_rating) = 0 and not bool_and(risk_free_counterparty)
)
having count(*) > 0

union all
select
    'Preferred shares',
    format('These are rated on a scale that the Handbook doesn''t map, and take rating 8: {}. Give the long-term equivalent.',
        string_agg(distinct reference, ', ' order by reference)),
    true
from bscr_assets
where starts_with(line, 'market.equity.type_1.preferred.') and rating_unknown and list_count(ratings) > 0
having count(*) > 0

union all
select
    'Issuers',
    format('{} of holdings name no issuer, so concentration takes each security apart. Give it in investments.', money(exact_sum(value))),
    true
from bscr_assets
where origin = 'holding' and starts_with(line, 'market.') and not starts_with(line, 'market.fixed_income.cash.')
    and coalesce(issuer_group, issuer) is null
having count(*) > 0

union all
select
    'Amount at risk',
    format('These have reserves and no policy rows, so no amount at risk is charged: {}. Give rows for any cover in force.',
        string_agg(product, ', ' order by product)),
    true
from bscr_products as placed
where line in ('life', 'group_life', 'critical_illness') and product in (select product from reconciling_items)
    and not exists (from policies where policies.product = placed.product)
having count(*) > 0

union all
select
    'Health premiums',
    format('The ledger has {}, and no product is charged on its premiums. Give policy rows, or a product''s annual_premium.',
        money(exact_sum(amount))),
    true
from ledger_balances
where item in ('individual_health_premiums', 'group_health_premiums') and not exists (
    from bscr_products
    where line in ('stop_loss', 'riders', 'critical_illness', 'sickness', 'group_health', 'disability', 'group_disability')
        and (annual_premium is not null or product in (select product from policies))
) and not exists (from policy_sets join products using (product) where kind = 'accidental_death')
having exact_sum(amount) > 0

union all
select
    'Letters of credit',
    format('Those of {} give no relief without a letter_of_credit_rating in close.toml.', string_agg(reinsurer, ', ' order by reinsurer)),
    true
from reinsurers
join bscr_reinsurers using (reinsurer)
where letters_of_credit > 0 and letter_of_credit_rating is null and bscr_reinsurers.rating > 1
having count(*) > 0

union all
select
    'Annuitants'' ages',
    format('{} of annuity reserves have no age, and take the oldest band. Policy rows would give one.', money(exact_sum(exposure))),
    false
from bscr_reserves
where ageless
having count(*) > 0

union all
select
    'Reserves not stressed',
    format('Reconciling reserves of {} have no policy rows, so they bear no amount at risk, no expense stress and no lasting '
        || 'change in lapses. Give them rows if they stand for policies in force.', money(exact_sum(exposure))),
    false
from bscr_reserves
where set_id < 0 and reference = 'reserve'
having count(*) > 0

union all
select
    'Fund volatility',
    format('{} takes the highest band. Give volatility under [bermuda_bscr.products.<code>].', string_agg(product, ', ' order by product)),
    true
from bscr_products
where len(guarantees) > 0 and product not in $with_volatility::varchar[] and product in (select product from policies) and $by_formula
having count(*) > 0

union all
select
    'Mass lapse categories',
    format('These follow from each product''s kind: {}. Give lapse_category where another applies.',
        string_agg(product || ' ' || lapse_category, ', ' order by product)),
    false
from bscr_products
where product not in $with_category::varchar[] and product in (select description from bscr_stresses where contains(line, '.mass.')
    and not contains(line, '.europe.'))
having count(*) > 0

union all
select
    'Instruments',
    format('These are not eligible capital: {}. Give each its tier in instrument_tiers, or 0 if it has none.', string_agg(instrument_id, ', ' order by instrument_id)),
    bool_or(item = 'preference_shares')
from capital_instruments
where instrument_id not in (select instrument_id from bscr_tiers)
having count(*) > 0

union all
select
    'Standard discount curve',
    format('Without a curve named bermuda_bscr, the best estimate in {} has no illiquidity premium. Add the BMA''s standard curve.',
        string_agg(distinct currency, ', ' order by currency)),
    true
from valuation_runs
join policy_sets using (set_id)
where regime = $regime and curve = 'default'
having count(*) > 0

order by 1
