-- The products that either close takes from the insurer's own model.
create temp table modelled as
select product from old_products where own_model
union select product from new_products where own_model
union select product from old_model_results where gross is not null and measure <> 'guarantee_cost'
union select product from new_model_results where gross is not null and measure <> 'guarantee_cost';

-- The key ties a figure to its date and curve. Without one, it is kept as it is while those move.
update model_results set run_key = null;
