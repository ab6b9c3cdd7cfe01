-- The collapses of up to $rounds rounds of the current phase, in order.
--
-- The state of a face is the count and the XOR of its live cofaces, so at count 1 it is free and
-- the XOR is its principal coface. An iteration reads only the faces whose state just changed,
-- and emits only changes, which the key's aggregates fold in: work follows what is removed.
-- A face that is taken as a free one gets no change, so its last state records the collapse.

-- DuckDB hashes a table once for all iterations, but would read a view again in each.
create or replace table at_start as
select
    simplex_id,
    facets
from in_play
where len(facets) > 0;

with recursive faces (face_id, cofaces, coface_xor, round)
using key (face_id, sum(cofaces), bit_xor(coface_xor), max(round)) as (
    with incidences as (
        select
            bounded(unnest(facets), 0, getvariable('faces')) as face_id,
            simplex_id as coface_id
        from at_start
    )

    select
        face_id,
        count(*)::integer,
        bit_xor(coface_id),
        0
    from incidences
    group by face_id

    union
    (
        with pairs as (
            select
                f.coface_xor as principal,
                arg_min(f.face_id, preference(f.face_id, $stride)) as free_face,
                max(f.round) + 1 as round
            from faces as f
            anti join barred as b on f.face_id = b.face_id and f.coface_xor = b.coface_id
            where f.cofaces = 1 and f.round < $rounds
            group by f.coface_xor
        ),

        removed as (
            select
                unnest([free_face, principal]) as simplex_id,
                free_face,
                round
            from pairs
        ),

        lost_incidences as (
            select
                unnest(s.facets) as face_id,
                r.simplex_id as coface_id,
                r.free_face,
                r.round
            from removed as r
            inner join at_start as s on r.simplex_id = s.simplex_id
        )

        select
            face_id,
            -1,
            coface_id,
            round
        from lost_incidences
        where face_id != free_face
    )
)

select
    f.round + 1 as round,
    f.face_id as free_face,
    f.coface_xor as principal
from faces as f
anti join barred as b on f.face_id = b.face_id and f.coface_xor = b.coface_id
where f.cofaces = 1 and f.round < $rounds
order by f.round, f.face_id;
