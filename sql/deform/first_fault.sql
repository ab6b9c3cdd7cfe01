-- The first illegal move of a list, if there is one. Beside the tables of collapse/start.sql,
-- Python registers moves (step, expands, face_id, coface_id) and initial (simplex_id).
--
-- Up to the first fault every move is legal, so the moves themselves tell which simplices are
-- present before each step, and all can be checked at once.
with events as (
    select
        simplex_id,
        0 as step,
        true as present
    from initial
    union all
    select
        unnest([face_id, coface_id]) as simplex_id,
        step,
        expands as present
    from moves
),

incidences as (
    select
        unnest(facets) as face_id,
        simplex_id as coface_id
    from simplices
),

-- One row is a simplex that must be present, or absent, just before a step.
demands as (
    select
        step,
        unnest([face_id, coface_id]) as simplex_id,
        not expands as wanted,
        if(expands, 'present', 'absent') as fault,
        1 as precedence
    from moves
    union all
    select
        m.step,
        i.face_id as simplex_id,
        true as wanted,
        'open' as fault,
        2 as precedence
    from moves as m
    inner join incidences as i on m.coface_id = i.coface_id and m.face_id != i.face_id
    union all
    select
        m.step,
        i.coface_id as simplex_id,
        false as wanted,
        'not principal' as fault,
        3 as precedence
    from moves as m
    inner join incidences as i on m.coface_id = i.face_id
    union all
    select
        m.step,
        i.coface_id as simplex_id,
        false as wanted,
        'not free' as fault,
        4 as precedence
    from moves as m
    inner join incidences as i on m.face_id = i.face_id and m.coface_id != i.coface_id
),

faults as (
    select
        d.step,
        d.precedence,
        d.fault,
        d.simplex_id
    from demands as d
    asof left join events as e on d.simplex_id = e.simplex_id and d.step > e.step
    where coalesce(e.present, false) != d.wanted
    union all
    select
        m.step,
        5 as precedence,
        'not admissible' as fault,
        m.coface_id as simplex_id
    from moves as m
    inner join guarded as g on m.face_id = g.face_id and m.coface_id = g.coface_id
    where not g.admissible
)

select
    step,
    fault,
    simplex_id
from faults
order by step, precedence, simplex_id
limit 1;
