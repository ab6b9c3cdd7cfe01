-- One row is a new run that has the name and the digest of an earlier one.
select
    later.name,
    later.run_id,
    max(earlier.run_id) as earlier_id
from runs as later
inner join runs as earlier
    on later.name = earlier.name and later.digest = earlier.digest and later.run_id > earlier.run_id
where list_contains($runs, later.run_id)
group by later.name, later.run_id
order by later.run_id;
