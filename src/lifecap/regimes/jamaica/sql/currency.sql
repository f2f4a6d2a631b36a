-- Each asset and liability that is not in Jamaican dollars, signed, under its currency and that currency's item.
with fenced as (
    select
        currency, min((source_file, source_row)) as place,
        exact_sum(asset) - greatest(exact_sum(account), exact_sum(owed)) as net
    from (
        select source_file, source_row, currency, exposure as asset from jamaica_assets where line = 'not_charged.ring_fenced'
        union all by name
        select source_file, source_row, currency, amount as owed from ledger_balances where finer_item = 'segregated_fund_liabilities'
        union all by name
        select source_file, source_row, currency, terms.account_value * scale as account
        from net_amount_at_risk
        where kind = 'unit_linked' and not future
    )
    group by currency
),

position as (
    select source_file, source_row, account as reference, coalesce(name, finer_item) as description, currency, balance as exposure
    from ledger_balances
    where side in ('asset', 'liability')

    union all

    -- Ring-fenced assets bear no charge. Against units in their own currency they cancel; against others, both leave.
    select place[1], place[2], 'Ring-fenced funds', 'Assets and units that match across currencies', currency,
        -net * least(long, short) / if(net > 0, long, short)
    from fenced, (select exact_sum(greatest(net, 0)) as long, exact_sum(greatest(-net, 0)) as short from fenced)
    where net <> 0 and least(long, short) > 0
)

select
    format(
        'currency.item_{}.{}',
        coalesce(
            list_position(list_transform($currency_items, lambda codes: contains(upper(codes), currency)), true),
            len($currency_items) + 1
        ),
        lower(currency)
    ) as line,
    currency as scope,
    *
from position
where currency <> 'JMD'
