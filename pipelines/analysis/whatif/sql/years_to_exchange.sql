-- A leg with no date matures with the other.
select source_row, greatest(coalesce(months_to_maturity, max(months_to_maturity) over (partition by contract_id)), 0) / 12
from derivative_values
