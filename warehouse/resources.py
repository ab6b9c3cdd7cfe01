"""How much of the machine DuckDB may use. No result depends on it."""

import re
from dataclasses import dataclass
from typing import Any

from stratspine.warehouse.errors import StratspineError

LOCK_TIMEOUT = 600.0
"""Seconds to wait for a warehouse that another process holds."""


@dataclass(frozen=True, kw_only=True)
class Resources:
    memory_limit: str | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        size = r"\d+(\.\d+)? ?[KMGT]i?B"
        if self.memory_limit is not None and not re.fullmatch(size, self.memory_limit, re.I):
            raise StratspineError(
                f"--memory-limit {self.memory_limit!r} is not a size. Write it as 500MB or 4GB."
            )
        if self.threads is not None and self.threads < 1:
            raise StratspineError(f"--threads must be at least 1, not {self.threads}.")

    def duckdb_config(self) -> dict[str, Any]:
        settings = {"memory_limit": self.memory_limit, "threads": self.threads}
        return {key: value for key, value in settings.items() if value is not None}
