-- One row is a simplex that is in only one of two versions, or lies in another layer.
select
    case
        when b.layer is null then 'removed'
        when a.layer is null then 'added'
        else 'relayered'
    end as change,
    coalesce(a.dim, b.dim) as dim,
    coalesce(a.vertices, b.vertices) as vertices,
    coalesce(b.layer, a.layer) as layer
from complex_at($run, $version) as a
full join complex_at($other_run, $other_version) as b on a.vertices = b.vertices
where a.layer is distinct from b.layer
order by all;
