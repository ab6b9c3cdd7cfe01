"""What the warehouse's connections and the scratch ones have in common."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from duckdb import DuckDBPyConnection, InterruptException, InvalidInputException

from stratspine.warehouse.interrupts import on_interrupt


@contextmanager
def using(connection: DuckDBPyConnection) -> Iterator[DuckDBPyConnection]:
    """Keep the connection from printing, let Ctrl-C through as itself, and close it."""
    with connection, on_interrupt(connection.interrupt):
        try:
            # In Jupyter without ipywidgets DuckDB has no bar, and refuses even to turn it off.
            with suppress(InvalidInputException):
                connection.execute("set enable_progress_bar = false")
            yield connection
        except InterruptException:
            raise KeyboardInterrupt from None
        except RuntimeError as error:
            if str(error) != "Query interrupted":
                raise
            connection.interrupt()
            raise KeyboardInterrupt from None
