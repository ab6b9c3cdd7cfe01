-- The complexes of a history. Clients from DuckDB 1.4 on read these: use no newer syntax.

create or replace macro complex_at(run_id, version) as table
    select
        s.run_id,
        s.simplex_id,
        s.dim,
        s.vertices,
        s.layer,
        s.filtration
    from simplices as s
    inner join lifetimes as l on s.simplex_id = l.simplex_id
    where
        s.run_id = run_id
        and l.run_id = run_id
        and l.added_in <= version
        and (l.removed_in is null or l.removed_in > version);
comment on macro table complex_at is 'A row is one simplex of that version of the run.';

create or replace macro last_version(run) as (
    select max(v.version) from versions as v
    where v.run_id = run
);
comment on macro last_version is 'The number of the last version of the run.';

create or replace macro spine(run_id) as table
    select * from complex_at(run_id, last_version(run_id));
comment on macro table spine is 'A row is one simplex of the last version of the run.';

create or replace view moves as
select
    *,
    'collapse' as move
from collapses
union all
select
    *,
    'expansion' as move
from expansions;
comment on view moves is 'A row is one elementary collapse or expansion; step orders them.';

-- Each move toggles its two simplices.
create or replace macro complex_at_step(run_id, step) as table
    with toggles as (
        select c.simplex_id from complex_at(run_id, 0) as c
        union all
        select unnest([m.face_id, m.coface_id]) as simplex_id
        from moves as m
        where m.run_id = run_id and m.step <= step
    ),

    present as (
        select t.simplex_id from toggles as t
        group by t.simplex_id
        having count(*) % 2 = 1
    )

    select s.*
    from simplices as s
    inner join present as p on s.simplex_id = p.simplex_id
    where s.run_id = run_id;
comment on macro table complex_at_step is
'A row is one simplex of the complex just after that elementary move. Step 0 is the input.';
