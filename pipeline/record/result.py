"""What a run found."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import InitVar, dataclass, field, fields, replace
from functools import cached_property, partial
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.columns import ids_in
from stratspine.pipeline.model.doubt import doubted_rows
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.perversity import merged_rows
from stratspine.pipeline.model.wording import counted, measure_words, stratum_noun
from stratspine.pipeline.record.found import Found
from stratspine.pipeline.runtime.extras import require
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCALES = {"radius": "radius", "cone_radius": "coned off at", "tube_radius": "tubes of"}


@dataclass(frozen=True)
class Result:
    run_id: int | None
    """None if the run was not stored."""
    name: str
    f_vector: list[int]
    spine_f_vector: list[int]
    collapses: dict[str, int]
    """How many elementary collapses there were of each kind: S, C and IM."""
    expansions: int
    rounds: int
    codim: int | None
    """None with no singular vertex, or with several codimensions."""
    codims: list[int]
    pseudomanifold: bool
    homology: list[int]
    betti: dict[str, list[int]]
    """For each perversity, the intersection Betti numbers from degree 0."""
    digest: str
    source: str
    parameters: dict[str, Any]
    construction: dict[str, Any]
    rule: str
    """What the moves preserve: `layered`, `ordinary`, or `perversity` and its name."""
    is_spine: bool
    parent_run_id: int | None
    parent_version: int | None
    warnings: list[str]
    intervals: pa.Table | None = field(default=None, repr=False, compare=False)
    """The bars, if the run computed persistence."""
    strata: list[dict[str, Any]] = field(default_factory=list)
    """The rows of the relation `strata`, if the run has them."""
    labels: dict[str, str] = field(default_factory=dict)
    doubts: list[dict[str, Any]] = field(default_factory=list)
    """The rows of the relation `doubts`."""
    piece_points: list[int] = field(default_factory=list)
    """For each of the `strata`, how many points have it as their `piece_id`, if any has one."""
    _space: InitVar[Found | Callable[[], Found] | None] = None
    """No field, so that the result stays as easy to compare and to turn into JSON."""

    def __post_init__(self, space: Found | Callable[[], Found] | None) -> None:
        vars(self)["_space"] = space

    @classmethod
    def of(cls, record: Record, run_id: int | None = None) -> "Result":
        run, tables = record.run, record.tables
        f_vectors = tables["versions"]["f_vector"]
        betti: dict[str, list[int]] = {}
        for row in tables["betti"].to_pylist():
            betti.setdefault(row["perversity"], []).append(row["rank"])
        kinds = _count(tables["collapses"]["kind"])
        return cls(
            run_id=run.get("run_id", run_id),
            name=run["name"],
            f_vector=f_vectors[0].as_py(),
            spine_f_vector=f_vectors[-1].as_py(),
            collapses={kind: kinds[kind] for kind in ("S", "C", "IM")},
            expansions=len(tables["expansions"]),
            rounds=len(f_vectors) - 1,
            codim=run["codim"],
            codims=np.setdiff1d(tables["points"]["codim"], [0]).tolist(),
            pseudomanifold=run["pseudomanifold"],
            homology=betti.pop("ordinary"),
            betti=betti,
            digest=run["digest"],
            source=run["source"],
            parameters=json.loads(run["parameters"]),
            construction=json.loads(run["construction"]),
            rule=run["rule"],
            is_spine=run["is_spine"],
            parent_run_id=run.get("parent_run_id"),
            parent_version=run.get("parent_version"),
            warnings=run["warnings"],
            intervals=tables.get("intervals") or None,
            strata=_rows(tables, "strata"),
            labels={row["key"]: row["value"] for row in _rows(tables, "labels")},
            doubts=sorted(_rows(tables, "doubts"), key=lambda row: (row["code"], row["text"])),
            piece_points=points_by_piece(tables),
            _space=Found.of(record) if "simplices" in tables else None,
        )

    @classmethod
    def load(cls, warehouse: WarehouseLike, run: RunRef) -> "Result":
        relations = (
            "points",
            "versions",
            "collapses",
            "expansions",
            "betti",
            "intervals",
            "strata",
            "labels",
            "doubts",
        )
        warehouse = Warehouse.of(warehouse)
        record = warehouse.load(run, relations)
        return replace(cls.of(record), _space=partial(Found.load, warehouse, record.run["run_id"]))

    @property
    def points(self) -> pa.Table:
        """The input's points in the order of its rows, with the columns of the relation."""
        return self.found.points

    @property
    def curves(self) -> pa.Table:
        """The rows of `curve_points`: each curve's corners, and each singular point's place."""
        return self.found.tables["curve_points"]

    @property
    def cells(self) -> pa.Table:
        """The faces, solids or facets that the input lists, in its order, with their strata."""
        return self.found.cells

    def plot(self) -> "Figure":
        """A Matplotlib figure of the input by piece, with the singular set. It needs `report`."""
        require("matplotlib", "report")
        from stratspine.pipeline.drawing.figure import portrait_figure

        return portrait_figure(self.found.portrait())

    @cached_property
    def found(self) -> Found:
        """What the properties above come from. It is internal, and may change."""
        space = vars(self)["_space"]
        if space is None:
            raise InputError("This result was made without its run's simplices. Use Result.load.")
        return space if isinstance(space, Found) else space()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Of the bars, it gives only the number."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return values | {"intervals": None if self.intervals is None else len(self.intervals)}

    def betti_rows(self) -> dict[str, list[int]]:
        return {"ordinary": self.homology, **self.betti}

    def doubted(self) -> list[str]:
        """The rows of Betti numbers that are in doubt. A doubt of one stratum marks none."""
        chosen = self.construction["chosen"] or {}
        doubted = chosen.get("doubted", [] if chosen.get("stable", True) else self.betti_rows())
        codes = (row["code"] for row in self.doubts if row["stratum_id"] is None)
        doubted = [*doubted, *doubted_rows(codes)]
        # A perversity that is given by its values is as certain as the zero one.
        return [
            name for name in self.betti_rows() if (name if name[0].isalpha() else "zero") in doubted
        ]

    def kinds_of_strata(self) -> list[dict[str, str]]:
        """The strata in words, with one row for all that are alike.

        A piece has all the points that were sampled from it, also those that a singular one took.
        """
        alike = defaultdict(list)
        for row in self.strata:
            by_piece = self.piece_points and not row["codim"]
            points = self.piece_points[row["stratum_id"]] if by_piece else row["points"]
            alike[row["dim"], row["codim"], tuple(row["betti"])].append((points, row["measure"]))
        measured, kinds = any(row["measure"] is not None for row in self.strata), []
        for (dim, codim, betti), members in alike.items():
            counts, measures = zip(*members, strict=True)
            kind = {
                "strata": counted(len(members), stratum_noun(dim, codim)),
                "dim": str(dim),
                "codim": str(codim),
                "betti": " ".join(map(str, betti)),
                "points": f"{sum(counts):,}",
            }
            total = None if None in measures else sum(measures)
            kinds.append(kind | {"measure": measure_words(dim, total)} if measured else kind)
        return kinds

    def main_facts(self) -> dict[str, str]:
        """What was read, built and chosen, in words, by heading."""
        built, columns = self.construction, self.construction["columns"]
        columns = columns if len(columns) < 9 else [*columns[:3], "...", columns[-1]]
        scales = (f"{words} {built[name]:g}" for name, words in _SCALES.items() if built.get(name))
        facts = {
            "input": self.source + (f", columns {', '.join(columns)}" if columns else ""),
            "labels": ", ".join(f"{key}={value}" for key, value in self.labels.items()),
            "derived from": self.parent_run_id
            and f"run {self.parent_run_id}, version {self.parent_version}",
            "complex": ", ".join([built["complex"], *scales]),
            "codimension": not self.strata and self._codimension(),
            **(built["chosen"] or {}).get("summary", {}),
            "simplices": f"{sum(self.f_vector):,}, then {sum(self.spine_f_vector):,} "
            f"in the {self._end()}",
        }
        return {heading: text for heading, text in facts.items() if text}

    def facts(self) -> dict[str, str]:
        """The main facts, and the mechanics."""
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in self.collapses.items())
        expansions = f"; {counted(self.expansions, 'expansion')}" if self.expansions else ""
        facts = self.main_facts() | {
            "simplices": "",
            "codimension": self._codimension(),
            "f-vector": _sizes(self.f_vector),
            "collapses": f"{kinds}{expansions}; {counted(self.rounds, 'round')}",
            self._end(): _sizes(self.spine_f_vector),
            "pseudomanifold": "yes" if self.pseudomanifold else "no",
            "bars": f"{len(self.intervals):,}" if self.intervals else "",
            "digest": self.digest,
        }
        return {heading: text for heading, text in facts.items() if text}

    def _codimension(self) -> str:
        if not self.codims:
            return "no singular vertex"
        return str(
            ", ".join(map(str, self.codims)) + " (estimated)" * self.construction["codim_estimated"]
        )

    def _end(self) -> str:
        if self.parameters.get("contract"):
            return "model"
        if not self.is_spine:
            return "last version"
        return "spine" if self.rule == "layered" else f"spine ({self.rule})"

    def _repr_html_(self) -> str:
        kinds, degrees = self.kinds_of_strata(), (f"b{i}" for i in range(len(self.homology)))
        betti = merged_rows(self.betti_rows(), self.doubted())
        facts = [*(("warning", warning) for warning in self.warnings), *self.facts().items()]
        return (
            f"<b>{escape(self.name)}</b>"
            + (_html(kinds[0], (kind.values() for kind in kinds)) if kinds else "")
            + _html(["perversity", *degrees], ([name, *ranks] for name, ranks in betti.items()))
            + _html([], facts)
        )


def points_by_piece(tables: dict[str, pa.Table]) -> list[int]:
    """For each stratum, the input's points that have it as their piece; empty if none has any."""
    points = tables["points"]
    if "piece_id" not in points.column_names or points["piece_id"].null_count == len(points):
        return []
    pieces = ids_in(points["piece_id"])
    if "carrier" in points.column_names:  # Subdivision adds points.
        pieces = pieces[np.diff(points["carrier"].combine_chunks().offsets) < 2]
    return list(np.bincount(pieces + 1, minlength=len(tables["strata"]) + 1)[1:].tolist())


def _html(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def line(cells: Iterable[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"


def _rows(tables: dict[str, pa.Table], relation: str) -> list[dict[str, Any]]:
    return list(tables[relation].to_pylist()) if relation in tables else []


def _count(column: pa.ChunkedArray) -> Counter[str]:
    """`value_counts` would import `pyarrow.compute`, which a small run cannot afford."""
    counts = Counter[str]()
    for chunk in (
        column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    ).chunks:
        counts.update(
            dict(
                zip(chunk.dictionary.to_pylist(), np.bincount(chunk.indices).tolist(), strict=False)
            )
        )
    return counts


def _sizes(f_vector: list[int]) -> str:
    return f"({', '.join(map(str, f_vector))}), {counted(sum(f_vector), 'simplex', 'simplices')}"
