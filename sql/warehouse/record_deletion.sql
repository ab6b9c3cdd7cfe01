insert into deleted_runs by name
select
    run_id as deleted_id,
    name,
    digest,
    $at as deleted_at
from runs
where list_contains($runs, run_id);
