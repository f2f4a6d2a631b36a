-- Lives that have no rate in one of their product's tables.
with policy as not materialized (
    select
        source_file, source_row, product, sex, issue_age, second_sex, second_issue_age, survivor_share, disabled_date,
        if(len(risk_classes) > 0, coalesce(risk_class, ''), '') as class,
        greatest(whole_months(issue_date, $valuation_date), 0) as months,
        whole_months(disabled_date, $valuation_date) as claim_months
    from policies
    join (from products where on_lives) using (product)
    where (issue_date <= $valuation_date or future_business) and issue_age between 0 and 120 and issue_age % 1 = 0
),

needed as not materialized (
    select source_file, source_row, product, class, use, 'sex' as sex_field, sex, 'issue_age' as age_field,
        issue_age as age_given, issue_age, months // 12 + 1 as policy_year, disabled_date
    from policy
    join (select distinct product, use from product_tables where use in ('mortality', 'incidence')) using (product)
    where disabled_date is null

    union all
    select source_file, source_row, product, class, 'mortality', 'second_sex', second_sex, 'second_issue_age',
        second_issue_age, second_issue_age, months // 12 + 1, disabled_date
    from policy
    where survivor_share > 0 and second_issue_age between 0 and 120 and second_issue_age % 1 = 0

    -- An active life could be disabled today.
    union all
    select source_file, source_row, product, class, 'termination', 'sex', sex, 'issue_age', issue_age,
        least(issue_age + greatest(months - coalesce(claim_months, 0), 0) // 12, 120), coalesce(claim_months, 0) // 12 + 1,
        disabled_date
    from policy
    where (claim_months is null or claim_months >= 0)
        and product in (select product from product_tables where use = 'termination')
),

life as not materialized (
    select needed.*, tables.name, needed.product in (select product from product_tables where risk_class <> '') as has_classes
    from needed
    join product_tables as tables
        on (tables.product, tables.use, tables.risk_class, tables.sex) = (needed.product, needed.use, needed.class, needed.sex)
)

select 'error', source_file, source_row, sex_field, sex,
    format('has no {} table in the product {}{}. Add one in basis.toml.', use, product,
        case when class <> '' then ', class ' || class when has_classes then ', without a risk_class' else '' end)
from life
where name is null

union all

select 'error', source_file, source_row, age_field, format('{:g}', age_given),
    format('at issue, now {:g}, is outside the {} table {}. Correct the age, or use a table that covers it.',
        issue_age + policy_year - 1, use, name)
from life
semi join rate_tables using (use, name)
anti join rate_tables as rate
    on (rate.use, rate.name, rate.issue_age, rate.policy_year) = (life.use, life.name, life.issue_age, life.policy_year)

union all

select 'error', source_file, source_row, 'disabled_date', disabled_date::varchar,
    format('began a claim that is in its year {}, but the termination rates of {} end every claim before that. Correct one of them.',
        policy_year, product)
from life
where use = 'termination' and policy_year > list_position(try_cast(name as double[]), 1)
