"""The homology of a stored version, without collapsing again."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.homology.betti import betti_numbers, for_each
from stratspine.pipeline.homology.chains import Chains, chain_bases, chain_rows
from stratspine.pipeline.homology.cycles import edge_lengths, short_cycles
from stratspine.pipeline.model.arrays import Mask
from stratspine.pipeline.options import Options
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


@dataclass(frozen=True)
class Homology:
    run_id: int
    version: int
    codim: int | None
    homology: list[int]
    betti: dict[str, list[int]]
    warnings: list[str]


@attended
def homology_of(
    warehouse: WarehouseLike,
    run: RunRef,
    version: int | None = None,
    *,
    perversity: Any = None,
    codim: int | None = None,
    cycles: bool = False,
    basis: bool = False,
) -> Homology:
    """The Betti numbers of a version, the last by default. `codim` replaces every singular one.

    `cycles` stores a short cycle for each class in `cycles`, and `basis` a basis of the
    intersection chain complex in `basis_chains`. The run itself stays as it is.
    """
    warehouse = Warehouse.of(warehouse)
    perversities = Options.of(perversity=perversity, codim=codim).perversities()
    run_id, version = warehouse.locate(run, version)
    stored = StoredRun.load(warehouse, run_id)
    row, layered = stored.record.run, stored.at(version)
    if codim and layered.codims.any():
        layered = replace(layered, codims=np.where(layered.codims > 0, codim, 0))
    else:
        codim = row["codim"]
    betti = betti_numbers(layered, perversities, row["max_degree"])

    ids = np.flatnonzero(stored.history.at(version))
    complex_ = layered.complex
    lengths = edge_lengths(complex_, stored.coords(complex_.vertices)) if cycles else np.empty(0)

    news = []

    def add(relation: str, number: str, find: Callable[[Mask], Iterable[Chains]]) -> None:
        found = for_each(
            layered,
            perversities,
            lambda allowable: list(islice(find(allowable), row["max_degree"] + 1)),
        )
        for name, chains in found.items():
            key = {"version": version, "perversity": name, "codim": codim}
            rows = pa.concat_tables(chain_rows(key, number, enumerate(chains), ids))
            news.append((relation, key, rows))

    if cycles:
        add("cycles", "cycle_id", lambda allowable: short_cycles(complex_, allowable, lengths))
    if basis:
        add("basis_chains", "chain_id", lambda allowable: chain_bases(complex_, allowable))
    if news:
        warehouse.replace_all_chains(run_id, news)

    changed = row["rule"] != "layered" and version > 0
    warnings = [f"The moves of this run ({row['rule']}) do not preserve every perversity's groups."]
    return Homology(run_id, version, codim, betti.pop("ordinary"), betti, warnings * changed)
