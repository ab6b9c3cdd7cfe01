-- The rows of edge_collapses.
select
    r.round,
    row_number() over (order by r.round, r.edge_id) as step,
    low.id as low_vertex,
    high.id as high_vertex,
    dominating.id as dominating_vertex
from removed_edges as r
inner join given_edges as e on r.edge_id = e.edge_id
inner join vertices as low on e.low = low.position
inner join vertices as high on e.high = high.position
inner join vertices as dominating on r.dominating = dominating.position
order by step;
