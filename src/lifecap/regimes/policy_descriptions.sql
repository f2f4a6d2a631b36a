-- What tells a detail's policy rows from its others: a file of policies, and a product or a set.
select source_file, description, true as is_policy
from (select distinct source_file from policies),
    (select product from policy_sets union select product || ', ' || "set" from policy_sets) as sets (description)
