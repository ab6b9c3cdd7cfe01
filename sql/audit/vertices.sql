-- One row is a vertex of run $run that is singular, or is among $vertices.
select
    vertex,
    codim,
    complex_vertex,
    merged_by
from points
where run_id = $run and (singular or list_contains($vertices, vertex));
