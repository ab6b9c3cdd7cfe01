-- Let grouping use an array of up to about $entries, which the simplices would fill well, if each
-- thread has 128 bytes of memory for an entry.
set variable array_entries = least(
    parse_formatted_bytes(current_setting('memory_limit')) / current_setting('threads') / 128,
    $entries::bigint + 2
);
set perfect_ht_threshold = least(31, log2(getvariable('array_entries'))::integer);  -- noqa: PRS
