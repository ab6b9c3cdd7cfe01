-- Round $round of the layered edge collapse. An edge with a regular end may go, with its star, if
-- a regular common neighbour is adjacent to all its other common neighbours: it dominates the edge.

-- One row is a common neighbour of the ends of an edge, with the edges that join it to them.
create or replace table apexes as
select
    e.edge_id,
    from_low.head as apex,
    from_low.edge_id as low_side,
    from_high.edge_id as high_side
from edges as e
semi join unsettled as u on e.edge_id = u.edge_id
inner join arcs as from_low on e.low = from_low.tail
inner join arcs as from_high on e.high = from_high.tail and from_low.head = from_high.head
where
    e.low not in (select singular.position from singular)
    or e.high not in (select singular.position from singular);

-- One row is a dominated edge, with the edges that its domination rests on. Of several dominating
-- vertices it takes the one whose supports are shortest, as those are the last to go.
create or replace table dominated as
with adjacent as (
    select
        w.edge_id,
        w.apex,
        count(*) as neighbours,
        min(arcs.edge_id) as first_support
    from apexes as w
    inner join apexes as x on w.edge_id = x.edge_id
    inner join arcs on w.apex = arcs.tail and x.apex = arcs.head
    group by w.edge_id, w.apex
),

counted as (
    select
        *,
        count(*) over (partition by edge_id) - 1 as other_apexes
    from apexes
)

select
    w.edge_id,
    arg_max(w.apex, (least(w.low_side, w.high_side, l.first_support)::bigint << 31) + w.apex)
        as dominating
from counted as w
anti join singular on w.apex = singular.position
left join adjacent as l on w.edge_id = l.edge_id and w.apex = l.apex
where coalesce(l.neighbours, 0) = w.other_apexes
group by w.edge_id;

-- Edges go in the order of their ids. One waits if an edge that it rests on may go before it.
insert into removed_edges
with supports as (
    select
        d.edge_id,
        unnest([w.low_side, w.high_side]) as support_id
    from dominated as d
    inner join apexes as w on d.edge_id = w.edge_id and d.dominating = w.apex
    union all
    select
        d.edge_id,
        arcs.edge_id as support_id
    from dominated as d
    inner join apexes as x on d.edge_id = x.edge_id
    inner join arcs on d.dominating = arcs.tail and x.apex = arcs.head
),

waiting as (
    select s.edge_id
    from supports as s
    semi join dominated as d on s.support_id = d.edge_id
    where s.support_id < s.edge_id
)

select
    $round as round,
    d.edge_id,
    d.dominating
from dominated as d
anti join waiting as w on d.edge_id = w.edge_id;

create or replace table unsettled as
select edge_id from dominated
union
select unnest([a.low_side, a.high_side]) as edge_id
from apexes as a
semi join removed_edges as r on a.edge_id = r.edge_id;

delete from edges
where edge_id in (select r.edge_id from removed_edges as r);
