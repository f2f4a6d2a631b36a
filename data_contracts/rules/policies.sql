-- Policies that can't be valued as they stand, given their product and the valuation date.
with policy as not materialized (
    select
        policies.*, products.* exclude (product, block),
        kind = 'payout_annuity' as annuity,
        kind in ('disability_income', 'long_term_care') as disability,
        not own_model and not projected as reserves_only,
        whole_months(issue_date, $valuation_date) as months,
        whole_months(disabled_date, $valuation_date) as claim_months,
        annuity and greatest(months, 0) < 12 * coalesce(deferral_years, 0) as deferred
    from policies
    join products using (product)
),

broken as (
    select source_file, source_row, unnest(list_filter([
        if(reserves_only, ('product', product, format(
            'is a {} product, which lifecap can''t project{}. Give its reserves in reconciling_items, or set own_model.',
            kind, if(kind = 'health', ' without a loss_ratio', ''))), null),
        if(issue_date > $valuation_date and not future_business, ('issue_date', issue_date::varchar,
            'is after the valuation date. Leave out policies that are not yet in force, or elect future_business in basis.toml.'), null),
        if(future_business and months < -600, ('issue_date', issue_date::varchar,
            'is over 50 years after the valuation date. Correct it.'), null),
        -- A claim with a benefit period of its own may outlast the policy.
        if(months >= 12 * term_years and term_years >= 1
            and (disabled_date is null or coalesce(benefit_years, benefit_to_age) is null), ('term_years', format('{:g}', term_years),
            format('years from {} have run out, so the policy has matured. Leave it out, or correct the term.', issue_date)), null),
        if(term_years is null and kind in ('term', 'decreasing_term', 'endowment'), ('term_years', null,
            format('a {} policy needs its term. Fill it in.', kind)), null),
        if(term_years is not null and kind = 'whole_life', ('term_years', format('{:g}', term_years),
            'is a term, but the product is whole life. Leave it empty, or use a term or endowment product.'), null),
        if(projected and not on_lives and term_years is null and guarantee_end_date is null, ('term_years', null,
            'a loss ratio is projected until the cover or its premium rates end. Fill this in, or guarantee_end_date.'), null),
        if(projected and not on_lives and term_years is null and year(guarantee_end_date) > year(issue_date) + 120,
            ('guarantee_end_date', guarantee_end_date::varchar, 'is over 120 years after issue. Correct it.'), null),
        if(premium_term_years > term_years, ('premium_term_years', format('{:g}', premium_term_years),
            'is longer than the policy''s term. Correct one of them.'), null),
        if(guarantee_end_date < $valuation_date, ('guarantee_end_date', guarantee_end_date::varchar,
            'has passed. Give the end of the guarantee now running.'), null),
        if(on_lives and sex is null, ('sex', null, 'this cell is empty. Fill it in.'), null),
        if(on_lives and issue_age is null, ('issue_age', null, 'this cell is empty. Fill it in.'), null),
        if(len(risk_classes) > 0 and risk_class not in risk_classes, ('risk_class', risk_class, format(
            'is not a risk class of {}, which has {}. Add it in basis.toml, or translate it with codes.risk_class.',
            product, array_to_string(risk_classes, ', '))), null),

        if(needs_sum_assured and sum_assured is null, ('sum_assured', null,
            format('a {} policy needs its sum assured. Fill it in.', kind)), null),
        if(not reserves_only and not annuity and annual_premium is null, ('annual_premium', null,
            format('a {} policy needs its premium. Fill it in; write 0 if it is paid up.', kind)), null),
        if(cash_value is null and has_cash_values, ('cash_value', null,
            'this product can have a cash value. Fill it in; write 0 if there is none yet.'), null),
        if((annuity or disability) and annual_benefit is null, ('annual_benefit', null,
            format('a {} policy needs its yearly benefit. Fill it in.', kind)), null),
        if(has_account and account_value is null, ('account_value', null,
            format('a {} policy needs its account value. Fill it in.', kind)), null),
        if(projected and has_account and step = 'annual' and months > 0 and months % 12 <> 0 and annual_premium > 0,
            ('issue_date', issue_date::varchar,
            'is not an anniversary of the valuation date, so annual steps would credit this year''s premium twice. Set step = "monthly".'), null),

        if(survivor_share > 0 and second_sex is null, ('second_sex', null,
            'a survivor_share needs the second life''s sex. Fill it in.'), null),
        if(survivor_share > 0 and second_issue_age is null, ('second_issue_age', null,
            'a survivor_share needs the second life''s age at issue. Fill it in.'), null),
        if(annuity and survivor_share is null and (second_sex is not null or second_issue_age > 0), ('survivor_share', null,
            'an annuity with a second life needs that life''s share. Fill it in.'), null),
        if(deferral_years + coalesce(guarantee_years, 0) > term_years or deferral_years >= term_years or guarantee_years > term_years,
            ('term_years', format('{:g}', term_years),
            'ends before the deferral and the guarantee do. It counts from issue: correct one of them.'), null),
        if(disabled_date > $valuation_date or disabled_date < issue_date, ('disabled_date', disabled_date::varchar,
            'is not between the issue date and the valuation date. Correct it.'), null),
        if(whole_months(issue_date, disabled_date) >= 12 * term_years, ('disabled_date', disabled_date::varchar,
            'is after the policy''s term ran out, so the claim is not covered. Correct the date or the term.'), null),
        if(projected and disabled_date is null and issue_age + coalesce(term_years, 999) > benefit_to_age,
            ('term_years', format('{:g}', term_years), format(
            'the cover would run past age {}, when the product stops paying claims. Give a term that ends by then.', benefit_to_age)), null),
        if(claim_months >= waiting_months + 12 * benefit_years
            or (disabled_date is not null and months >= 12 * (benefit_to_age - issue_age)), ('disabled_date', disabled_date::varchar,
            'began a claim whose benefit period has run out. Leave it out, or correct the date.'), null),

        -- Features that the product's projection would leave out.
        if(projected and not annuity and not disability and annual_benefit > 0, ('annual_benefit', annual_benefit::varchar,
            format('is an income benefit, which lifecap can''t value on a {} policy. Give it a row as an annuity.', kind)), null),
        if(projected and (disability or (annuity and not deferred)) and sum_assured > 0, ('sum_assured', sum_assured::varchar,
            'is a death benefit, which lifecap can''t value beside this income. Give it a row as life insurance.'), null),
        if(projected and annuity and not deferred and annual_premium > 0, ('annual_premium', annual_premium::varchar,
            'is a premium on an annuity in payment. Write 0, or give its deferral_years.'), null),
        if(projected and not has_account and greatest(account_value, guaranteed_rate) > 0,
            (if(account_value > 0, 'account_value', 'guaranteed_rate'), if(account_value > 0, account_value, guaranteed_rate)::varchar,
            format('belongs to an account, which a {} policy doesn''t have. Use a product that has one.', kind)), null),
        if(projected and kind = 'unit_linked' and guaranteed_rate is not null, ('guaranteed_rate', guaranteed_rate::varchar,
            'is a guarantee on units, which lifecap can''t value. Leave it empty, and give its cost by guarantee_scenarios.'), null),
        if(projected and not disability and disabled_date is not null, ('disabled_date', disabled_date::varchar,
            format('is a claim, which lifecap can''t value on a {} policy. Give it a row as disability income.', kind)), null),
        if(projected and not on_lives and mortality_rating <> 1, ('mortality_rating', mortality_rating::varchar,
            'has no mortality table to multiply, since the product is valued by its loss ratio. Leave it empty.'), null),
        if(projected and not annuity and not disability and (escalation_rate > 0 or in_arrears),
            (if(in_arrears, 'in_arrears', 'escalation_rate'), if(in_arrears, 'yes', escalation_rate::varchar),
            format('belongs to an income, which a {} policy doesn''t pay. Leave it empty.', kind)), null),
        if(projected and not annuity
            and (greatest(deferral_years, guarantee_years, survivor_share, second_issue_age) > 0 or second_sex is not null),
            (case when deferral_years > 0 then 'deferral_years' when guarantee_years > 0 then 'guarantee_years'
                when survivor_share > 0 then 'survivor_share' when second_issue_age > 0 then 'second_issue_age'
                else 'second_sex' end, null,
            format('this belongs to a payout annuity, and lifecap can''t value it on a {} policy. Leave it empty.', kind)), null)
    ], lambda fault: fault is not null)) as fault
    from policy
)

select 'error', source_file, source_row, fault[1] as field, fault[2], fault[3]
from broken
-- An unreadable cell is null too, and has been reported. So has a missing column, on the header's row.
anti join (select file, "row", field from findings where stage = 'policies' and severity = 'error') as reported
    on (reported.file, reported."row", reported.field) = (source_file, source_row, fault[1])
where fault[1] not in (
    select "column" from findings where stage = 'policies' and message like 'this column is missing%'
)

union all

-- Not errors: a treaty on yearly renewable terms can give either.
select 'warning', source_file, source_row, 'ceded_reserve', ceded_reserve::varchar,
    case
        when ceded_reserve = 0 then 'leaves the whole reserve with the insurer, though a quota share covers the policy. Leave it empty, or correct it.'
        when unceded then 'is ceded, but the policy has no ceded_share or treaty, so sums assured, cash values and cash flows stay gross. Check both.'
        else 'is not between 0 and the reserve. It is per policy, with the reserve''s sign: check it.'
    end
from (
    select policies.source_file, policies.source_row, reserve, ceded_reserve,
        ceded_share = 0 and count(treaty_id) = 0 as unceded, bool_or(treaties.kind = 'quota_share' and share > 0) as shared
    from (from policies where ceded_reserve is not null) as policies
    left join treaties on treaties.product = policies.product
        and issue_date between coalesce(issued_from, issue_date) and coalesce(issued_to, issue_date)
    group by policies.source_file, policies.source_row, reserve, ceded_reserve, ceded_share
)
where if(
    ceded_reserve = 0,
    shared and reserve <> 0,
    unceded or ceded_reserve not between least(reserve, 0) and greatest(reserve, 0)
)

union all
select 'warning', min(source_file), min(source_row), 'risk_class', arg_min(risk_class, source_row),
    format('and every other risk class of {} take the same tables, since basis.toml gives it no risk_classes.', product)
from policy
where on_lives and len(risk_classes) = 0 and risk_class is not null
group by product

union all
select 'warning', min(source_file), min(source_row), 'payment_frequency', null,
    format('annual steps take a year''s payments of {} as one. Set step = "monthly" to follow their frequency.', product)
from policy
where projected and step = 'annual' and coalesce(payment_frequency, usual_frequency) > 1
group by product

union all
select 'warning', source_file, source_row, 'annual_premium', '0',
    'gives no claims, since the product is valued by its loss ratio. Give the premium that the cover would cost.'
from policy
where projected and not on_lives and annual_premium = 0 and count > 0
