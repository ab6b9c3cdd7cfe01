-- One row is a version of run $run: what made it, and what remains.
with counted as (
    select
        version,
        count(*) filter (where move = 'collapse') as collapses,
        count(*) filter (where move = 'expansion') as expansions
    from moves
    where run_id = $run
    group by version
)

select
    v.version,
    v.phase,
    v.chained,
    coalesce(c.collapses, 0) as collapses,
    coalesce(c.expansions, 0) as expansions,
    v.f_vector,
    v.digest
from versions as v
left join counted as c on v.version = c.version
where v.run_id = $run
order by v.version;
