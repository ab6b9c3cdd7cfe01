-- Principal simplices and free faces of any version. As in versions.sql, DuckDB 1.4 syntax only.

create or replace macro incidences_at(run_id, version) as table
    select
        i.face_id,
        i.coface_id
    from incidences as i
    inner join complex_at(run_id, version) as c on i.coface_id = c.simplex_id
    where i.run_id = run_id;
comment on macro table incidences_at is 'A row is one face incidence within that version.';

create or replace macro principal_simplices(run_id, version) as table
    select c.*
    from complex_at(run_id, version) as c
    anti join incidences_at(run_id, version) as i on c.simplex_id = i.face_id;
comment on macro table principal_simplices is
'A row is one simplex of that version that is a face of no other.';

create or replace macro vertex_codims(run_id) as table
    with corners as (
        select
            s.simplex_id,
            unnest(s.vertices) as vertex
        from simplices as s
        where s.run_id = run_id
    )

    select
        c.simplex_id,
        list(p.codim order by p.vertex) as codims
    from corners as c
    inner join points as p on c.vertex = p.vertex
    where p.run_id = run_id
    group by c.simplex_id;
comment on macro table vertex_codims is
'A row is one simplex of the run with the codimensions of its vertices.';

create or replace macro free_faces(run_id, version) as table
    with pairs as (
        select
            i.face_id,
            min(i.coface_id) as coface_id
        from incidences_at(run_id, version) as i
        group by i.face_id
        having count(*) = 1
    ),

    codims as (select * from vertex_codims(run_id))

    select
        pairs.face_id,
        pairs.coface_id,
        s.layer as kind,
        is_admissible(face.codims, coface.codims) as admissible
    from pairs
    inner join simplices as s on pairs.coface_id = s.simplex_id
    inner join codims as face on pairs.face_id = face.simplex_id
    inner join codims as coface on pairs.coface_id = coface.simplex_id
    where s.run_id = run_id;
comment on macro table free_faces is
'A row is one simplex of that version with exactly one coface, and whether the pair may go.';
