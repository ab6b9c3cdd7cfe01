-- One row is a move of run $run that adds or removes simplex $simplex.
select
    m.version,
    m.step,
    m.move,
    m.kind,
    face.vertices as face,
    coface.vertices as coface
from moves as m
inner join simplices as face on m.face_id = face.simplex_id
inner join simplices as coface on m.coface_id = coface.simplex_id
where
    m.run_id = $run and face.run_id = $run and coface.run_id = $run
    and $simplex in (m.face_id, m.coface_id)
order by m.step;
