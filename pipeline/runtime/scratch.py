"""The scratch DuckDB in which a run is computed: in memory, spilling to a temporary folder."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from stratspine import sql
from stratspine.pipeline.model.errors import LimitError
from stratspine.warehouse.connection import using
from stratspine.warehouse.drafts import temporary_folder
from stratspine.warehouse.resources import Resources


@contextmanager
def scratch_database(resources: Resources) -> Iterator[duckdb.DuckDBPyConnection]:
    with temporary_folder() as spill:
        config = resources.duckdb_config() | {"temp_directory": str(spill)}
        try:
            with using(duckdb.connect(config=config)) as scratch:
                sql.execute(scratch, "macros/admissible")
                yield scratch
        except duckdb.OutOfMemoryException as error:
            raise LimitError(
                f"The SQL rounds do not fit in {resources.memory_limit or 'memory'}. "
                "Raise --memory-limit, or build a smaller complex with a lower --radius."
            ) from error
