"""Every query of the project, as `.sql` files by subject."""

from functools import cache
from pathlib import Path


@cache
def load(name: str) -> str:
    """The text of a query, named by its path without the suffix: `load("collapse/rounds")`."""
    return (Path(__file__).parent / f"{name}.sql").read_text(encoding="utf-8")
