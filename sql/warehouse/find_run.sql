-- The runs that a reference can mean, best first: the one with that id, then the newest so named.
select run_id
from runs
where run_id = $id or name = $name
order by (run_id = $id) is true desc, run_id desc;
