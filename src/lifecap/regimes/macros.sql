-- What the SQL of several regimes that project policies shares.

-- Each policy's net liability in one run. It is narrow, so that it can be the side of a join that is held in memory.
create temp macro net_liabilities(of_regime, of_run) as table
    select source_row, set_id, net from policy_results where regime = of_regime and run = of_run and measure = 'liability';

-- The same, for the right side of a left join. The semi join drops nothing. It lowers DuckDB's estimate of this side,
-- which it would otherwise think the larger, and so hold the other's wide rows in memory.
create temp macro any_net_liabilities(of_regime, of_run) as table
    from net_liabilities(of_regime, of_run) semi join policy_sets using (set_id);

-- The policies' own risk adjustments count only as far as the ledger books them.
create temp macro booked_risk_adjustment() as table
    select if(listed > 0, least(greatest(amount, 0) / listed, 1), 1) as booked_share
    from (select exact_sum(gross_risk_adjustment) as listed from net_amount_at_risk),
        (select exact_sum(amount) as amount from ledger_balances where item = 'risk_adjustment');

-- Each product's line of cash value deficiency. Users' names stay out of line codes, which go into the workbook's formulas.
create temp macro cash_value_groups(grouped_by) as table
    select
        product, scope,
        'cash_value_deficiency.' || slug || if(
            count(distinct scope) over (partition by slug) > 1, '__' || dense_rank() over (order by scope), ''
        ) as line
    from (
        select
            product,
            if(grouped_by = 'product', product, line_of_business) as scope,
            left(regexp_replace(lower(scope), '[^a-z0-9]+', '_', 'g'), 60) as slug
        from products
    );
