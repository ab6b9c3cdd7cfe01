-- The scratch tables of an edge collapse. Python registers two Arrow tables:
--   given_edges (edge_id, low, high), longest first, between positions
--   vertices (position, id, codim)

create or replace table edges as
select
    edge_id,
    low,
    high
from given_edges;

create or replace table singular as
select position from vertices
where codim > 0;

create or replace view arcs as
select
    edge_id,
    unnest([low, high]) as tail,
    unnest([high, low]) as head
from edges;

create or replace table removed_edges (round integer, edge_id integer, dominating integer);

-- Only an edge that has lost a common neighbour, or was held back, can go in a later round.
create or replace table unsettled as
select edge_id from edges;
