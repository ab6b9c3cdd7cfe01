-- One row is a run that has every one of the given labels.
with wanted as (
    select
        unnest($keys::varchar[]) as label_key,
        unnest($values::varchar[]) as label_value
)

select r.run_id
from runs as r
left join labels as l on r.run_id = l.run_id
left join wanted as w
    on
        nfc_normalize(l.key) = nfc_normalize(w.label_key)
        and nfc_normalize(l.value) = nfc_normalize(w.label_value)
group by r.run_id
having count(distinct w.label_key) = len($keys::varchar[])
order by r.run_id;
