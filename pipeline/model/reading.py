"""How to read an input. Apart from the readers, so that the CLI can start without NumPy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from stratspine.pipeline.model.errors import InputError

SUFFIXES_OF_FORMAT = {
    "csv": (".csv", ".tsv", ".txt", ".dat"),
    "xyz": (".xyz", ".xyzn", ".xyzrgb", ".extxyz", ".pts"),
    "parquet": (".parquet", ".pq"),
    "arrow": (".arrow", ".arrows", ".feather", ".ipc"),
    "npy": (".npy", ".npz"),
    "mat": (".mat",),
    "hdf5": (".h5", ".hdf5", ".h5ad"),
    "xlsx": (".xlsx", ".xlsm"),
    "ply": (".ply",),
    "off": (".off", ".noff", ".coff"),
    "obj": (".obj",),
    "stl": (".stl",),
    "vtk": (".vtk",),
    "vtu": (".vtu", ".vtp"),
    "gmsh": (".msh",),
    "pcd": (".pcd",),
    "las": (".las", ".laz"),
    "facets": (".facets",),
    "json": (".json",),
    "distances": (".distance_matrix", ".lower_distance_matrix", ".upper_distance_matrix", ".dist"),
    "phylip": (".phy", ".phylip"),
    "sparse": (".sparse_distance_matrix",),
}
FORMATS = tuple(SUFFIXES_OF_FORMAT)
METRICS = ("euclidean", "cosine", "geographic")
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
SUFFIXES = frozenset(
    suffix + compressed
    for suffixes in SUFFIXES_OF_FORMAT.values()
    for suffix in suffixes
    for compressed in ("", *COMPRESSED_SUFFIXES)
)
"""Lower-case endings of the files that can be read, such as `.csv` and `.csv.gz`."""
LONGEST_LIST = 12
"""Of names in a message."""


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name. `None` leaves the choice to the file's content."""

    format: str | None = None
    """One of `FORMATS`."""
    columns: tuple[str, ...] | None = None
    """The coordinates, by name or by 0-based position."""
    singular_column: str | None = None
    drop_missing: bool = False
    """Leave out rows with a missing value. The other rows keep their numbers."""
    encoding: str | None = None
    decimal: str | None = None
    """`.` or `,`."""
    max_file_size: int = 2000
    """In MB, before and after decompression."""
    _: KW_ONLY
    metric: str | None = None
    """One of `METRICS`."""
    period: tuple[float, ...] | None = None
    """One for all coordinates or one for each, with 0 for none. A number or a text will do."""
    weld_tolerance: float | None = None
    no_weld: bool = False

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {self.format} is unknown. Use one of {', '.join(FORMATS)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal {self.decimal} is not a decimal mark. Use '.' or ','.")
        if self.max_file_size <= 0:
            raise InputError(f"--max-file-size {self.max_file_size} must be at least 1 (MB).")
        if self.metric not in (None, *METRICS):
            raise InputError(f"--metric {self.metric} is unknown. Use {', '.join(METRICS)}.")
        if self.weld_tolerance is not None:
            tolerance = _length("--weld-tolerance", self.weld_tolerance)
            object.__setattr__(self, "weld_tolerance", tolerance)
        if self.period is not None:
            object.__setattr__(self, "period", _periods(self.period))
            if self.metric not in (None, "euclidean"):
                raise InputError(f"--period and --metric {self.metric} clash. Drop one of them.")


def _periods(given: Any) -> tuple[float, ...]:
    listed = given.split(",") if isinstance(given, str) else given
    each = listed if isinstance(listed, Iterable) else [listed]
    return tuple(_length("--period", period) for period in each)


def _length(flag: str, given: Any) -> float:
    try:
        if 0 <= float(given) < math.inf:
            return float(given)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{flag} takes numbers from 0 up, not {given!r}.")


def abridged(names: Sequence[str]) -> str:
    """Names of columns, as a message lists them."""
    return ", ".join(names if len(names) <= LONGEST_LIST else [*names[:10], "...", names[-1]])
