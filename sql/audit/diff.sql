-- One row is a simplex that is in only one of two versions, or lies in another layer.
select
    case
        when new.layer is null then 'removed'
        when old.layer is null then 'added'
        else 'relayered'
    end as change,
    coalesce(old.dim, new.dim) as dim,
    coalesce(old.vertices, new.vertices) as vertices,
    coalesce(new.layer, old.layer) as layer
from complex_at($run, $version) as old
full join complex_at($other_run, $other_version) as new on old.vertices = new.vertices
where old.layer is distinct from new.layer
order by all;
