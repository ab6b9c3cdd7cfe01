"""The options of a run, checked before any work starts. This module loads no numeric library."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import parse_labels
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.marking import MAX_CODIM, MarkedRows, Marking
from stratspine.pipeline.model.perversity import NAMED, ORDINARY, Perversity, Question
from stratspine.pipeline.model.reading import ReadOptions
from stratspine.pipeline.model.recipe import COMPLEXES, DELAUNAY_COMPLEXES, END, GRAPH, Recipe
from stratspine.warehouse.resources import Resources

Part = TypeVar("Part", Limits, Marking, ReadOptions, Recipe, Resources)

_NO_EFFECT_ON_RESULT = {
    "label",
    "max_file_size",
    *(field.name for field in fields(Limits) + fields(Resources)),
}


@dataclass(frozen=True, kw_only=True)
class Options(ReadOptions, Limits, Resources):
    """One field for each flag of `stratspine run`; docs/cli.md describes them.

    `Options.of` also takes the forms that are natural in Python. No stage sees all of this: each
    gets its own part, such as `reading` or `recipe`.

    >>> Options.of(radius=1, singular={9: 4, 7: 3}, perversity="zero").parameters()
    {'radius': 1.0, 'singular': '7:3,9:4', 'perversity': ['zero']}
    """

    complex: str | None = None
    radius: float | None = None
    max_dim: int | None = None
    landmarks: int | None = None
    singular: str | None = None
    singular_complex: tuple[tuple[int, ...], ...] | None = None
    subdivide: bool = False
    codim: int | None = None
    perversity: tuple[str, ...] = ()
    cone_radius: float | None = None
    edge_collapse: bool = False
    persistence: bool = False
    seed: int | None = None
    tube_radius: float | None = None
    keep_outliers: bool = False
    drop_outliers: bool = False
    delay_edges: bool = False
    persistence_to: float | str | None = None
    cycles: bool = False
    label: tuple[tuple[str, str], ...] = ()
    dim: int | None = None
    thickness: float | None = None
    uneven: bool = False

    @classmethod
    def of(cls, **given: Any) -> "Options":
        if unknown := sorted(given.keys() - {field.name for field in fields(cls)}):
            known = ", ".join(field.name for field in fields(cls))
            raise InputError(f"Unknown option {unknown[0]!r}. The options are {known}.")
        return cls(
            **{
                name: _CANONICAL.get(name, _plain_number)(value)
                for name, value in given.items()
                if value is not None
            }
        )

    def __post_init__(self) -> None:
        for parent in (ReadOptions, Resources):
            getattr(parent, "__post_init__", id)(self)
        if self.complex not in (None, *COMPLEXES):
            raise InputError(f"Unknown complex {self.complex!r}. Use {', '.join(COMPLEXES)}.")
        for name in ("radius", "cone_radius", "tube_radius", "thickness"):
            _require(name, getattr(self, name), Real, "a number above 0")
        if self.persistence_to != END:
            _require("persistence_to", self.persistence_to, Real, f"a number above 0, or {END}")
        for name in ("dim", "max_dim", "landmarks", "codim", "max_simplices", "dim_limit"):
            _require(name, getattr(self, name), Integral, "a whole number of at least 1")
        if max([self.codim or 0, *filter(None, self.singular_vertices().values())]) > MAX_CODIM:
            raise InputError(f"A codimension is above {MAX_CODIM}. Give the stratum's own.")
        self.perversities()
        self._refuse_conflicts()

    @property
    def reading(self) -> ReadOptions:
        # A complex that is built on a mesh's points has no use for its seams.
        no_weld = self.no_weld or bool(self.radius or self.complex)
        return replace(self._part(ReadOptions), no_weld=no_weld)

    @property
    def marking(self) -> Marking:
        return self._part(Marking)

    @property
    def recipe(self) -> Recipe:
        return replace(
            self._part(Recipe),
            persistence=bool(self.persistence or self.persistence_to),
            edge_collapse=self.edge_collapse or self.delay_edges,
        )

    @property
    def limits(self) -> Limits:
        return self._part(Limits)

    @property
    def resources(self) -> Resources:
        return self._part(Resources)

    @property
    def question(self) -> Question:
        return Question(self.perversities(), self.cycles)

    def perversities(self) -> list[Perversity]:
        """Ordinary homology, then the chosen perversities or else all the named ones."""
        return list(dict.fromkeys([ORDINARY, *map(Perversity.parse, self.perversity or NAMED)]))

    def singular_vertices(self) -> dict[int, int | None]:
        """The vertices that `singular` lists, each with its codimension if it gives one."""
        return self.marking.vertices()

    def parameters(self) -> dict[str, Any]:
        """The options that were set and can change the result, as a run stores them."""
        return {
            field.name: list(value) if isinstance(value, tuple) else value
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default
            and field.name not in _NO_EFFECT_ON_RESULT
        }

    def _part(self, kind: type[Part]) -> Part:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind)})

    def _refuse_conflicts(self) -> None:
        for one, other, reason in _CONFLICTS:
            if getattr(self, one) and getattr(self, other):
                raise InputError(f"{_flag(one)} and {_flag(other)} {reason}. Drop one of them.")
        if self.radius and self.recipe.horizon < self.radius:
            raise InputError(
                f"--persistence-to {self.persistence_to} is below --radius {self.radius:g}. "
                f"Give a larger value, or {END}."
            )
        if self.persistence_to and self.singular == "skeleta":
            raise InputError("--persistence-to and --singular skeleta clash. Use --persistence.")
        if self.recipe.edge_collapse and self.complex in DELAUNAY_COMPLEXES:
            raise InputError("--edge-collapse needs a flag complex. Use --complex rips or witness.")
        if self.complex == GRAPH and (
            self.recipe.persistence
            or self.recipe.edge_collapse
            or self.cone_radius
            or self.tube_radius
            or (self.dim or 1) > 1
        ):
            raise InputError(
                "--complex graph has one dimension, and no bars, balls, tubes or edges to "
                "collapse. Drop those options, or use --complex rips."
            )
        if self.complex == "witness" and (self.thickness or self.uneven):
            raise InputError("--thickness and --uneven do not suit witnesses. Use --complex rips.")
        if self.singular_complex and (
            self.recipe.edge_collapse or self.cone_radius or self.tube_radius
        ):
            raise InputError(
                "--edge-collapse, --cone-radius and --tube-radius need singular vertices. "
                "Use --singular in place of --singular-complex."
            )


_CONFLICTS = (
    ("singular", "singular_column", "both name the singular set"),
    ("singular", "singular_complex", "both name the singular set"),
    ("singular_column", "singular_complex", "both name the singular set"),
    ("persistence_to", "subdivide", "clash: later simplices would need vertices of their own"),
    ("no_weld", "weld_tolerance", "contradict each other"),
    ("keep_outliers", "drop_outliers", "contradict each other"),
    ("delay_edges", "subdivide", "clash: a subdivided complex has other edges"),
    ("edge_collapse", "subdivide", "clash: a subdivided complex has other edges"),
)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _require(name: str, value: Any, kind: type, wanted: str) -> None:
    if value is not None and not (isinstance(value, kind) and 0 < value < math.inf):  # type: ignore[operator]
        raise InputError(f"{_flag(name)} must be {wanted}, not {value!r}.")


def _plain_number(value: Any) -> Any:
    """NumPy's scalars as Python's, which JSON can hold."""
    return value.item() if isinstance(value, Real) and hasattr(value, "item") else value


def _length(value: Any) -> Any:
    return float(value) if isinstance(value, Real) else value


def _horizon(value: Any) -> Any:
    try:
        return (
            END if str(value).strip().lower() == END or float(value) == math.inf else float(value)
        )
    except (TypeError, ValueError):
        return value


def _singular(value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{vertex}:{codim}" for vertex, codim in sorted(value.items())) or "none"
    if isinstance(value, Iterable) and not isinstance(value, str):
        items = _plain_list(value)
        if _is_mask(items):
            return MarkedRows.of(items)
        if not all(isinstance(item, Integral | str) for item in items):
            odd = next(item for item in items if not isinstance(item, Integral | str))
            raise InputError(
                f"--singular holds {odd!r}. List vertices, or give a mask with a truth value "
                "for each row."
            )
        return ",".join(map(str, sorted(items))) or "none"
    return value if isinstance(value, MarkedRows) else str(value).strip().lower()


def _plain_list(values: Any) -> list[Any]:
    """An array, a series or an Arrow column as Python's own values."""
    for method in ("tolist", "to_pylist", "to_list"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return [item.item() if getattr(item, "shape", None) == () else item for item in values]


def _is_mask(items: list[Any]) -> bool:
    """Up to two whole numbers, such as [0, 1], are vertices."""
    if not all(isinstance(item, Real) and item in (0, 1) for item in items):
        return False
    return len(items) > 2 or not all(type(item) is int for item in items)


def _singular_complex(value: Any) -> tuple[tuple[int, ...], ...]:
    if not isinstance(value, list | tuple):
        from stratspine.pipeline.read import read

        blocks = read(value, ReadOptions(format="facets")).facets or ()
        value = [row for block in blocks for row in block.tolist()]
    try:
        return tuple(sorted({tuple(sorted(set(map(int, row)))) for row in value if len(row)}))
    except (TypeError, ValueError) as error:
        raise InputError("singular_complex must be a file, or lists of vertices.") from error


def _perversity(value: Any) -> tuple[str, ...]:
    listed = [value] if isinstance(value, str | Mapping) else value
    texts = (_singular(item) if isinstance(item, Mapping) else str(item) for item in listed)
    return tuple(Perversity.parse(text).name for text in texts)


def _columns(value: Any) -> tuple[str, ...]:
    return tuple(
        str(item).strip() for item in (value.split(",") if isinstance(value, str) else value)
    )


_CANONICAL: dict[str, Any] = {
    "radius": _length,
    "cone_radius": _length,
    "tube_radius": _length,
    "thickness": _length,
    "persistence_to": _horizon,
    "label": lambda given: tuple(parse_labels(given).items()),
    "complex": lambda name: str(name).lower(),
    "singular": _singular,
    "singular_complex": _singular_complex,
    "perversity": _perversity,
    "columns": _columns,
}
