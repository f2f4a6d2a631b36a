-- What close.toml can name, of all that the close now holds.
select name from (
    select unnest([security_id, issuer, issuer_group, block, index_subgroup, currency]) as name from investments
    union select unnest([contract_id, counterparty, netting_set, block]) from derivatives
    union select unnest([product, block, currency, issue_country]) from (
        select distinct product, coalesce(policies.block, products.block) as block, currency, issue_country
        from policies join products using (product)
    )
    union select unnest([product, block]) from reconciling_items
    union select unnest([treaty_id, reinsurer]) from treaties
    union select reinsurer from reinsurers
    union select instrument_id from capital_instruments
)
where name is not null
