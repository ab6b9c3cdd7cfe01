-- What the rounds after version $version did, and how many simplices this phase has to work on.
select
    coalesce(max(version), $version) as last_version,
    2 * count(*) as removed,
    coalesce(max(place), 0) as longest_chain,
    (select count(*) from in_play) as in_play
from history
where version > $version;
