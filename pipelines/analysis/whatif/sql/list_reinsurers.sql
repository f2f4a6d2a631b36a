-- A row for each reinsurer that only the treaties name. It stays unregistered and unrated, and takes its share of the
-- ledger's reinsurance assets.
insert into reinsurers by name
select
    $file as source_file, $first + row_number() over (order by reinsurer) as source_row, reinsurer,
    coalesce(ceded * (select balance / nullif(ceded_reserve, 0) from reinsurer_balances), 0) as balance,
    false as related, true as recourse, 0 as receivable, 0 as csm, 0 as funds_withheld, 0 as pledged_assets,
    0 as letters_of_credit, 0 as retained_loss
from (select distinct reinsurer from treaties)
left join (select reinsurer, exact_sum(ceded_reserve) as ceded from ceded_policies group by all) using (reinsurer)
