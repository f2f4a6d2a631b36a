-- Every reserve under its class of LR027, net of reinsurance and of policy loans, with those two beside it.
with classed as not materialized (
    select
        *,
        risk is not null and not coalesce(testing = 'variable' and in_force, false) and not coalesce(net_reserve < 0 and is_policy, false)
            as charged,
        case
            when charged then 'interest.' || testing || '.' || risk
            when testing = 'variable' and in_force then 'not_charged.variable'
            when risk is null then 'not_charged.other_reserves'
            else 'not_charged.negative'
        end as line,
        if(charged, least(loan, greatest(net_reserve, 0)), 0) as lent
    from rbc_policies
),

-- Loans that the policies don't list come off life insurance first, then off the other classes from the lowest factor up.
unlisted as (
    select
        line, source_file, source_row,
        least(held, loans - coalesce(sum(held::decimal(38, 10)) over earlier, 0)) as lent
    from (
        select 'interest.' || testing || '.' || risk as line, list_position(['low', 'medium', 'high'], risk) as place,
            greatest(exact_sum(net_reserve), 0) as held
        from classed
        where charged
        group by testing, risk
    ), (
        select min(source_file) as source_file, min(source_row) as source_row, exact_sum(amount) as loans
        from ledger_balances
        where item = 'policy_loans' and not exists (from policies where policy_loan is not null)
    )
    window earlier as (order by place, line <> 'interest.other.low', line rows between unbounded preceding and 1 preceding)
)

select line, source_file, source_row, reference, product as description, currency, net_reserve - lent as exposure
from classed

union all
select 'not_charged.ceded', source_file, source_row, reference, product, currency, gross_reserve - net_reserve
from classed
where gross_reserve <> net_reserve

union all
select 'not_charged.lent', source_file, source_row, reference, product, currency, lent
from classed
where loan > 0 and lent > 0

union all
select unnest([line, 'not_charged.lent']), source_file, source_row, null, 'Policy loans', null, unnest([-lent, lent])
from unlisted
where lent > 0
