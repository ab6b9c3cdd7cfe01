"""Ways around the cost of opening a warehouse, which is that of a hundred small queries."""

import shutil
from contextlib import contextmanager

from stratspine.warehouse import Warehouse, opening


def copy_of(path, folder):
    return Warehouse(shutil.copy(path, folder / "stratspine.duckdb"))


@contextmanager
def kept_open(warehouse):
    """For a block that only reads: DuckDB lets each new connection share this one's instance."""
    before = warehouse.path.read_bytes()
    with opening.connect(warehouse.path, True, warehouse.file.settings):
        yield warehouse
    unchanged = warehouse.path.read_bytes() == before
    assert unchanged, "The warehouse was written to while it was kept open for reading."
