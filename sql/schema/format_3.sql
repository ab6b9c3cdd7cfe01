-- From format 2 to format 3.

alter table points add column piece_id integer;
alter table points add column position double;
alter table strata add column measure double;

create table curve_points (
    run_id integer not null,
    stratum_id integer not null,
    position double not null,
    coords double[] not null
);
comment on table curve_points is
'A row is one corner of a stratum of dimension 1, or the place of one of dimension 0.';

create table cells (
    run_id integer not null,
    source_cell bigint not null,
    vertices bigint[] not null,
    simplices bigint[][],
    stratum_id integer
);
comment on table cells is 'A row is one face or solid of an input mesh, or one listed facet.';

create table landmarks (
    run_id integer not null,
    vertex bigint not null,
    place double[],
    unit double not null,
    reach double
);
comment on table landmarks is
'A row is one landmark of a complex that was built on moved points, or with local radii.';

create table doubts (
    run_id integer not null,
    code varchar not null,
    stratum_id integer,
    text varchar not null
);
comment on table doubts is 'A row is one reason to doubt a run, or one of its strata.';

-- Earlier formats have their doubts only as the words of a warning.
insert into doubts (run_id, code, text)
with warned as (
    select
        run_id,
        unnest(warnings) as warning
    from runs
),

coded as (
    select
        run_id,
        warning,
        case
            when warning like 'The answer is a best guess%' then 'unstable'
            when warning like 'Edges bypass the singular set%' then 'bypass'
            when warning like '%set --codim%' then 'codimension'
        end as code
    from warned
)

select
    run_id,
    code,
    warning
from coded
where code is not null;
