-- One row is the barcode of one perversity and degree of run $run, cut to its $most longest bars.
with ranked as (
    select
        perversity,
        degree,
        birth,
        death,
        row_number() over (
            partition by perversity, degree order by death - birth desc, birth asc
        ) as place
    from intervals
    where run_id = $run
)

select
    perversity,
    degree,
    count(*) as total,
    list(birth order by place) filter (where place <= $most) as births,
    -- JSON has no infinity.
    list(if(isfinite(death), death, null) order by place) filter (where place <= $most) as deaths
from ranked
group by perversity, degree
order by perversity, degree;
