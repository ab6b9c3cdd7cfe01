-- The collapses of one chained round of the current phase, in order, with their places in a chain.
--
-- A door is a face with exactly two cofaces: once one goes, it is free in the other. From each
-- free pair the round runs on through doors, for as long as the last simplex has just two.
-- Pointer jumping finds every place along these chains in a logarithmic number of iterations.
with recursive incidences as (
    select
        unnest(facets) as face_id,
        simplex_id as coface_id
    from in_play
),

counted as (
    select
        face_id,
        count(*) as cofaces,
        min(coface_id) as one,
        max(coface_id) as other
    from incidences
    group by face_id
    having count(*) <= 2
),

starts as (
    select
        c.face_id,
        c.one as coface_id
    from counted as c
    anti join barred as b on c.face_id = b.face_id and c.one = b.coface_id
    where c.cofaces = 1
),

-- A door is crossed from the simplex behind it into coface_id.
crossings as (
    select
        face_id,
        unnest([one, other]) as coface_id,
        unnest([other, one]) as behind
    from counted
    where cofaces = 2
),

corridors as (
    select
        coface_id,
        bit_xor(face_id) as door_xor
    from crossings
    group by coface_id
    having count(*) = 2
),

-- Each crossing points back at the one that must precede it, or at nothing if a start does.
links as (
    select
        c.face_id,
        c.coface_id,
        c.behind,
        c.behind in (select starts.coface_id from starts) as follows_start,
        xor(corridors.door_xor, c.face_id) as door_behind
    from crossings as c
    anti join barred as b on c.face_id = b.face_id and c.coface_id = b.coface_id
    left join corridors on c.behind = corridors.coface_id
),

jumps (face_id, coface_id, back_face, back_coface, place) using key (face_id, coface_id) as (
    select
        face_id,
        coface_id,
        door_behind,
        if(follows_start, null, behind),
        1
    from links
    where follows_start or door_behind is not null

    union all

    select
        here.face_id,
        here.coface_id,
        back.back_face,
        back.back_coface,
        here.place + back.place
    from jumps as here
    inner join recurring.jumps as back
        on here.back_face = back.face_id and here.back_coface = back.coface_id
    where here.place < getvariable('faces')  -- a closed corridor never reaches a start
),

reached as (
    select
        face_id,
        coface_id,
        0 as place
    from starts
    union all
    select
        face_id,
        coface_id,
        place
    from jumps
    where back_coface is null
)

-- Where chains meet, the one that arrives first takes the simplex.
select
    1 as round,
    arg_min(face_id, (place::bigint << 31) + preference(face_id, $stride)) as free_face,
    coface_id as principal,
    min(place) as place
from reached
group by coface_id
order by min(place), free_face;
