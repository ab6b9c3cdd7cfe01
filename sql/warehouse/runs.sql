-- One row is a run, with the sizes of its first and last versions.
with sizes as (
    select
        run_id,
        arg_min(f_vector, version) as f_vector,
        arg_max(f_vector, version) as spine_f_vector,
        max(version) as rounds
    from versions
    group by run_id
),

homology as (
    select
        run_id,
        list(rank order by degree) as homology
    from betti
    where perversity = 'ordinary'
    group by run_id
)

select
    r.run_id,
    r.name,
    r.created_at,
    r.source,
    s.f_vector,
    s.spine_f_vector,
    s.rounds,
    h.homology,
    r.parent_run_id,
    r.digest
from runs as r
left join sizes as s on r.run_id = s.run_id
left join homology as h on r.run_id = h.run_id
order by r.run_id;
