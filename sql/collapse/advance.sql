-- Take what went after version $version out of the live complex.
create or replace table live as
with removed as (
    select unnest([face_id, coface_id]) as simplex_id
    from history
    where version > $version
)

select
    s.simplex_id,
    s.layer,
    s.facets
from live as s
anti join removed as r on s.simplex_id = r.simplex_id;
