-- Python registers attempts, with the columns of batch_failures; error is null for a success.
-- The latest attempt at an input replaces the earlier ones.
delete from batch_failures
where exists (
    select 1 from attempts as a
    where a.source = batch_failures.source and a.parameters = batch_failures.parameters::varchar
);

insert into batch_failures by name
select
    failed_at,
    source,
    source_sha256,
    parameters,
    error
from attempts
where error is not null;
