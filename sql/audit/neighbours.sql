-- One row is an incidence in the last version of run $run whose face is simplex $simplex, or one
-- of its facets. These decide whether it could go, as a free face or as a principal simplex.
with faces as (
    select $simplex as simplex_id
    union all
    select face_id as simplex_id from incidences
    where run_id = $run and coface_id = $simplex
)

select
    face.vertices as face,
    coface.vertices as coface
from incidences as i
semi join faces as f on i.face_id = f.simplex_id
inner join simplices as face on i.face_id = face.simplex_id
inner join spine($run) as coface on i.coface_id = coface.simplex_id
where i.run_id = $run and face.run_id = $run
order by i.face_id, i.coface_id;
