"""What the user says of the singular set. This module loads no numeric library."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stratspine.pipeline.model.errors import InputError

MAX_CODIM = 10_000
_ITEM = re.compile(
    r"\s*(?P<vertex>-?\d{1,18})\s*"
    r"(:\s*(?P<codim>[1-9]\d*)\s*(:\s*(?P<reach>\d*\.?\d+(e[-+]?\d+)?)\s*)?)?"
)


class MarkedRows(str):
    """The list of vertices that a mask stands for. It remembers how many rows the mask had."""

    rows: int

    @classmethod
    def of(cls, mask: Sequence[object]) -> "MarkedRows":
        listed = cls(",".join(str(row) for row, is_set in enumerate(mask) if is_set) or "none")
        listed.rows = len(mask)
        return listed


@dataclass(frozen=True, kw_only=True)
class Marking:
    """Each field is the flag of the same name."""

    singular: str | None = None
    singular_complex: tuple[tuple[int, ...], ...] | None = None
    codim: int | None = None
    drop_missing: bool = False

    def vertices(self) -> dict[int, int | None]:
        """The vertices that `singular` lists, each with its codimension if it gives one."""
        listed: dict[int, int | None] = {}
        for item in self._items():
            codim = int(item["codim"]) if item["codim"] else None
            if listed.setdefault(vertex := int(item["vertex"]), codim) != codim:
                raise InputError(f"--singular gives vertex {vertex} two codimensions. Keep one.")
        return listed

    def reaches(self) -> dict[int, float]:
        """The vertices that `singular` gives a cone or tube radius of their own."""
        return {
            int(item["vertex"]): float(item["reach"]) for item in self._items() if item["reach"]
        }

    def _items(self) -> Iterator[re.Match[str]]:
        if self.singular in (None, "auto", "skeleta", "none"):
            return
        for text in str(self.singular).split(","):
            if not (item := _ITEM.fullmatch(text)) or not 0 < float(item["reach"] or 1) < math.inf:
                raise InputError(
                    f"--singular: cannot read {text!r}. List vertices (0,5) or vertices with "
                    "codimensions of at least 1 (7:3,9:4), or say auto, skeleta or none."
                )
            yield item
