-- How many holdings the trades' step bought, saw mature, sold, added to, reduced and otherwise altered.
with gone as (
    select coalesce(maturity_date <= $day, false) as matured
    from untraded anti join investments_pairs on source_row = old_row
),

altered as (
    select coalesce(new.par - old.par, new.market_value - old.market_value, 0) as more
    from (
        select old_row, {cells} from investments join investments_pairs on source_row = new_row
        except select source_row, {cells} from untraded
    ) as new
    join untraded as old on old.source_row = old_row
)

select
    (select count(*) from investments anti join investments_pairs on source_row = new_row),
    (select count(*) from gone where matured),
    (select count(*) from gone where not matured),
    count(*) filter (more > 0), count(*) filter (more < 0), count(*) filter (more = 0)
from altered
