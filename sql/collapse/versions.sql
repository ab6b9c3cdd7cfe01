-- One row is a round.
select distinct
    version,
    phase,
    chained
from history
order by version;
