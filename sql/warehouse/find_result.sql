-- The stored run that a result stands for. In another warehouse it has another id, and it may
-- have been renamed in its own.
select run_id
from runs
where digest = $digest and (run_id = $id or (name = $name and ($id is null or $id not in (
    select d.deleted_id from deleted_runs as d
    where d.digest = $digest
))))
order by (run_id = $id) is true desc, run_id desc
limit 1;
