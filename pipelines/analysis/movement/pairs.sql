-- Pair the rows of one extract that are still single. Those that share a key, as lots do, are paired in their order.
insert into {table}_pairs
with old as (
    select source_row, hash(hash({key})) as key, row_number() over (partition by {key} order by source_row) as turn
    from old_{table}
    anti join {table}_pairs on old_row = source_row
    where {where}
),

new as (
    select source_row, hash(hash({key})) as key, row_number() over (partition by {key} order by source_row) as turn
    from new_{table}
    anti join {table}_pairs on new_row = source_row
    where {where}
)

select old.source_row, new.source_row from old join new using (key, turn)
