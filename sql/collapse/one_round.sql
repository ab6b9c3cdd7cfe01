-- The collapses of one round of the current phase, from its definition. It reads the whole
-- complex, but in parallel and able to spill, so it beats rounds.sql while rounds are large.
-- This is the part of the ids from $start up to $stop, whose faces are from $first up to $last.
with incidences as (
    select
        bounded(unnest(facets), $first, $last - $first) as face_row,
        simplex_id as coface_id
    from in_play
    where simplex_id >= $start and simplex_id < $stop
),

free_faces as (
    select
        face_row + $first as face_id,
        bit_xor(coface_id) as principal
    from incidences
    group by face_row
    having count(*) = 1
)

select
    1 as round,
    arg_min(f.face_id, preference(f.face_id, $stride)) as free_face,
    f.principal
from free_faces as f
anti join barred as b on f.face_id = b.face_id and f.principal = b.coface_id
group by f.principal
order by free_face;
