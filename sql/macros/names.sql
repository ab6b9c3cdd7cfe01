-- Names need not be unique, so a query that picks its rows by name can count them twice.
create or replace macro run_named(run_name) as (
    select max(r.run_id)
    from (values (run_name::varchar)) as asked (run_name)
    inner join main.runs as r on nfc_normalize(asked.run_name) = nfc_normalize(r.name)
);
comment on macro run_named is 'The id of the newest run of that name, which a command would take.';
