-- The stored run that a result stands for. In its own warehouse that has its id, and may have been
-- renamed or deleted. In another one it has its name.
with deleted as (
    select deleted_id
    from deleted_runs
    where deleted_id = $id and digest = $digest
)

select run_id
from runs
where digest = $digest and (run_id = $id or (name = $name and not exists (select 1 from deleted)))
order by (run_id = $id) is true desc, run_id desc
limit 1;
