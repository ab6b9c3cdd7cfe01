-- The tables of format 1. A released format's file never changes: the next format migrates it.
-- There are no keys or indexes, which would outweigh the data; `stratspine verify` checks more.

create table warehouse_format (version integer not null);
insert into warehouse_format values (0);
comment on table warehouse_format is 'The one row gives the format version of this file.';

create sequence run_ids;

create table runs (
    run_id integer not null,
    name varchar not null,
    created_at timestamp not null,
    source varchar not null,
    source_sha256 varchar not null,
    parameters json not null,
    program_version varchar not null,
    digest varchar not null,
    parent_run_id integer,
    parent_version integer,
    rule varchar not null,
    is_spine boolean not null,
    construction json not null,
    max_degree integer not null,
    codim integer,
    pseudomanifold boolean not null,
    warnings varchar[] not null
);
comment on table runs is 'A row is one complex with one history of moves.';

create table points (
    run_id integer not null,
    vertex bigint not null,
    coords double[],
    singular boolean not null,
    codim integer not null,
    complex_vertex bigint not null,
    merged_by varchar,
    carrier bigint[],
    singular_score double,
    detected_as varchar
);
comment on table points is
'A row is one input point or vertex, with the vertex that stands for it in the complex.';

create table simplices (
    run_id integer not null,
    simplex_id integer not null,
    dim integer not null,
    vertices bigint[] not null,
    layer varchar not null,
    filtration double
);
comment on table simplices is 'A row is one simplex that is present in some version of a run.';

create table incidences (
    run_id integer not null,
    face_id integer not null,
    coface_id integer not null
);
comment on table incidences is 'A row joins a simplex to one of its faces of one dimension less.';

create table lifetimes (
    run_id integer not null,
    simplex_id integer not null,
    added_in integer not null,
    removed_in integer
);
comment on table lifetimes is
'A row is a span of versions that hold a simplex: from added_in up to, but without, removed_in.';

create table versions (
    run_id integer not null,
    version integer not null,
    phase varchar not null,
    chained boolean not null,
    moves integer not null,
    simplices integer not null,
    f_vector integer[] not null,
    digest varchar not null
);
comment on table versions is 'A row is one complex of a history: 0 is the input, a round adds one.';

create table collapses (
    run_id integer not null,
    version integer not null,
    step integer not null,
    kind varchar not null,
    face_id integer not null,
    coface_id integer not null
);
comment on table collapses is 'A row is one elementary collapse of a free face with its coface.';

create table expansions (
    run_id integer not null,
    version integer not null,
    step integer not null,
    kind varchar not null,
    face_id integer not null,
    coface_id integer not null
);
comment on table expansions is 'A row is one elementary expansion. Steps count on with collapses.';

create table edge_collapses (
    run_id integer not null,
    round integer not null,
    step integer not null,
    low_vertex bigint not null,
    high_vertex bigint not null,
    dominating_vertex bigint not null
);
comment on table edge_collapses is
'A row is one edge that left a flag complex, with its star, before version 0 was listed.';

create table betti (
    run_id integer not null,
    perversity varchar not null,
    degree integer not null,
    rank integer not null
);
comment on table betti is 'A row is one Z/2 Betti number. Perversity ordinary is plain homology.';

create table intervals (
    run_id integer not null,
    perversity varchar not null,
    degree integer not null,
    birth double not null,
    death double not null,
    birth_simplex_id integer not null,
    death_simplex_id integer
);
comment on table intervals is 'A row is one bar, in radii. Death is infinite if it survives.';

create table cycles (
    run_id integer not null,
    version integer not null,
    perversity varchar not null,
    codim integer,
    degree integer not null,
    cycle_id integer not null,
    simplex_id integer not null
);
comment on table cycles is 'A row is one simplex of a cycle that represents a homology class.';

create table basis_chains (
    run_id integer not null,
    version integer not null,
    perversity varchar not null,
    codim integer,
    degree integer not null,
    chain_id integer not null,
    simplex_id integer not null
);
comment on table basis_chains is
'A row is one simplex of a chain in a basis of the intersection chain complex.';

create table batch_failures (
    failed_at timestamp not null,
    source varchar not null,
    source_sha256 varchar,
    parameters json not null,
    error varchar not null
);
comment on table batch_failures is 'A row is one input of a batch that gave no run, and why.';
