-- The bytes of all blocks that the warehouse knows of, used or free.
select total_blocks * block_size as size
from pragma_database_size()
where database_name = current_database();
