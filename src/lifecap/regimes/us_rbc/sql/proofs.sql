-- Label, the ledger's total and the classes'. A difference that is within a tie's tolerance is in no class.
with ledger_total as (
    select
        exact_sum(if(side = 'asset', amount, 0)) as assets,
        exact_sum(if(side = 'asset', 0, amount)) as credits,
        exact_sum(if(item = 'policy_liabilities', amount, 0)) as reserves
    from ledger_balances
),

untied as (
    select
        exact_sum(if(item = 'investments', difference, 0)) as investments,
        exact_sum(if(item = 'policy_liabilities', difference, 0)) as reserves
    from tie_outs
)

select unnest([
    {
        'label': 'The asset classes add up to the ledger''s assets',
        'expected': assets - investments,
        'found': (select exact_sum(exposure) from us_rbc_assets)
    },
    {
        'label': 'The classes of reserves add up to the ledger''s policy liabilities',
        'expected': ledger_total.reserves - untied.reserves,
        'found': (select exact_sum(exposure) from us_rbc_reserves)
    },
    {
        'label': 'Capital and what is not capital add up to the rest of the ledger',
        'expected': credits,
        'found': (select exact_sum(exposure) from us_rbc_capital where line not like 'trend.%')
    }
], recursive := true)
from ledger_total, untied
