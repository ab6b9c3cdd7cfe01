-- One row is one of these runs, with those that derive from it and are not among them.
select
    parent_run_id,
    list(run_id order by run_id) as derived
from runs
where list_contains($runs, parent_run_id) and not list_contains($runs, run_id)
group by parent_run_id
order by parent_run_id;
