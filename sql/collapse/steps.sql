-- One row is an elementary collapse, in an order in which they can be replayed one by one.
select
    version,
    face_id,
    coface_id
from history
order by version, place, face_id;
