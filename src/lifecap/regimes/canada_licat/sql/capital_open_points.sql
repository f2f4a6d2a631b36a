-- The open points of available capital: subject, text, and whether it keeps the return a draft.
select
    'Capital instruments',
    format('These are not counted: {}.', string_agg(reference || ', as ' || scope, '; ' order by source_row)),
    bool_or(scope = 'incentive_to_redeem is empty')
from (select distinct reference, scope, source_row from canada_licat_capital where line = 'not_capital.instruments')
having count(*) > 0

union all
select
    'Deferred tax assets',
    format(
        '{} is of no stated kind, so none of it counts. Use the items deferred_tax_temporary and deferred_tax_losses.',
        money(exact_sum(exposure))
    ),
    true
from canada_licat_deductions
where line like 'deferred_tax.%.other'
    and source_row not in (select source_row from ledger_balances where finer_item = 'deferred_tax_losses')
having exact_sum(exposure) > 0

union all
select distinct
    'Deferred tax liabilities',
    'They are not set against the deferred tax assets. Say whether the same legal entity may offset them, with deferred_tax_offsets.',
    true
from ledger_balances
where not $is_branch and $deferred_tax_offsets::boolean is null and amount > 0
group by held_in
having bool_or(item = 'deferred_tax_assets') and bool_or(finer_item = 'deferred_tax_liabilities')

union all
select
    'Consolidation',
    'Life subsidiaries are held as investments. Section 1.3 wants them consolidated: give extracts that include them.',
    true
where exists (from ledger_balances where finer_item = 'foreign_life_subsidiaries' and amount <> 0)
    or exists (from holding_values where finer_relationship = 'foreign_life_subsidiary')

union all
select
    'Revaluation gains',
    'They may be on own-use property, so they are not counted. Book that part under the item own_use_property_gains, '
        || 'with a balance of 0 if there is none.',
    true
where exists (from unsplit_revaluations)

union all
select
    'Negative reserves of fund guarantees',
    'They are tested on the booked reserves, where section 2.1.2.9 wants the Restated Liabilities. Give what that '
        || 'leaves out as other_negative_reserves, or 0.',
    true
where $other_negative_reserves::double is null
    and exists (from policy_sets join products using (product) where fund_guarantee is not null)

union all
select
    'Capital of fund guarantees before 2025',
    'Their risk adjustment and contractual service margin count in full, as in the guideline of 2025. Check that against '
        || 'the guideline in force at this date.',
    true
where not $has_2025_guarantees
    and exists (from policy_sets join products using (product) where fund_guarantee is not null)

union all
select
    'Future business',
    'Its negative reserves stay out of Tier 2 as if it were assumed, and its reinsurance assets are deducted as if it '
        || 'were direct. Say which it is, with future_business.',
    true
where $future_may_be_assumed and $future_may_be_direct
    and (
        exists (from canada_licat_negative_reserves where line = 'negative_reserves.future')
        or exists (from policy_cessions where future and ceded_reserve <> 0 and not $is_branch)
    )

union all
select
    'Unnamed reinsurer',
    format(
        'Ceded reserves of {} and reinsurance assets of {} belong to no row of the reinsurers extract, so they count as '
            || 'unregistered, with no collateral. Name the reinsurers there and in treaties.',
        money(ceded_reserve), money(balance)
    ),
    true
from reinsurer_balances
where reinsurer is null

union all
select
    'Funds withheld',
    format(
        'The balance of {} is below what is ceded to it. If that is because it is net of the funds withheld, they '
            || 'earn credit twice: set funds_withheld to 0.',
        string_agg(reinsurer, ', ' order by reinsurer)
    ),
    true
from reinsurer_balances
where reinsurer in (select reinsurer from unregistered_reinsurers) and funds_withheld > 0
    and balance - csm < ceded_reserve - 1
having count(*) > 0

order by 1, 2
