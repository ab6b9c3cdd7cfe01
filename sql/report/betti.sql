-- One row is a run's Betti numbers for one perversity, in the order in which they were computed.
select
    run_id,
    perversity,
    list(rank order by degree) as ranks
from betti
group by run_id, perversity
order by min(rowid);
