"""Every query of the project, as `.sql` files by subject.

Two queries collapse, and make the same history. `collapse/one_round` reads the whole complex, in
parallel, and can spill: it takes the first, large rounds. `collapse/rounds` is recursive, and its
keyed state is the count and the XOR of each face's cofaces, so its cost follows what is removed.
"""

from functools import cache
from pathlib import Path

from duckdb import DuckDBPyConnection, DuckDBPyRelation


@cache
def load(name: str) -> str:
    """The text of a file, named by its path without the suffix: `load("collapse/rounds")`."""
    return (Path(__file__).parent / f"{name}.sql").read_text(encoding="utf-8")


def execute(connection: DuckDBPyConnection, name: str, /, **values: object) -> None:
    """Run a file's statements, binding to each the `$parameters` that it names."""
    for statement in connection.extract_statements(load(name)):
        connection.execute(statement, {key: values[key] for key in statement.named_parameters})


def select(connection: DuckDBPyConnection, name: str, /, **values: object) -> DuckDBPyRelation:
    """The rows of a file that holds one query."""
    return connection.sql(load(name), params=values)
