-- What the rounds of a collapse read. Python registers two Arrow tables:
--   simplices (simplex_id, layer, facets, gone)
--   near_singular (simplex_id, layer, facets, codims, allowable): the faces of all outside C

-- One row is a simplex that no round has removed yet.
create or replace view live as
select
    simplex_id,
    layer,
    facets
from simplices
where gone = 0;

-- The simplices with lower ids than this, those below the top dimension, can be faces.
set variable faces = $faces::integer;

-- One row is an incidence whose coface is outside C. Inside C every free pair is admissible.
create or replace table guarded as
with incidences as (
    select
        simplex_id as coface_id,
        layer,
        unnest(facets) as face_id
    from near_singular
    where layer != 'C'
)

select
    i.face_id,
    i.coface_id,
    i.layer,
    is_admissible(face.codims, coface.codims) as admissible,
    not face.allowable or (
        coface.allowable and bool_and(face.allowable) over (partition by i.coface_id)
    ) as keeps_perversity
from incidences as i
inner join near_singular as face on i.face_id = face.simplex_id
inner join near_singular as coface on i.coface_id = coface.simplex_id;

-- This changes no id from first to before first + count. It bounds them, so that grouping by them
-- can use an array in place of a hash table.
create or replace macro bounded(id, first, count) as
((id - first)::uinteger % count::uinteger)::integer;
