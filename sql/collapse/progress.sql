-- The last version so far, and the length of the longest chain since version $version.
select
    coalesce(max(version), 0) as last_version,
    coalesce(max(place) filter (where version > $version), 0) as longest_chain
from history;
