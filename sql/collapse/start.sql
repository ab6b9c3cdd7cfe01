-- The scratch tables of a collapse. Python registers two Arrow tables:
--   simplices (simplex_id, layer, facets)
--   near_singular (simplex_id, codims, allowable), which has every face of a simplex outside C

create or replace table history (
    version integer,
    phase varchar,
    chained boolean,
    place integer,  -- orders the collapses of a chained round
    face_id integer,
    coface_id integer
);

create or replace view live as
with removed as (select unnest([face_id, coface_id]) as simplex_id from history)

select
    s.simplex_id,
    s.layer,
    s.facets
from simplices as s
anti join removed as r on s.simplex_id = r.simplex_id;

-- One row is an incidence whose coface is outside C. Inside C every free pair is admissible.
create or replace table guarded as
with incidences as (
    select
        simplex_id as coface_id,
        layer,
        unnest(facets) as face_id
    from simplices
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
