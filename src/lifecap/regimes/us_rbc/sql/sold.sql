-- The products that have policy rows or reconciling reserves, and whether any of those is in force.
select product, true as is_policy, not future as in_force from policy_sets
union
select product, false, kind = 'reserve' from reconciling_values where item = 'policy_liabilities'
