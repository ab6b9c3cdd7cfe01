"""Betti numbers and barcodes for several perversities at once."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa

from stratspine.pipeline.homology.pairing import Classes, classes
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.perversity import Perversity
from stratspine.pipeline.model.threads import thread_count

T = TypeVar("T")


def betti_numbers(
    layered: Layered, perversities: Iterable[Perversity], max_degree: int
) -> dict[str, list[int]]:
    """For each perversity, the ranks of the intersection homology in degrees 0 to `max_degree`."""
    return {
        name: ([degree.rank for degree in found] + [0] * max_degree)[: max_degree + 1]
        for name, found in _classes(layered, perversities).items()
    }


def betti_table(betti: dict[str, list[int]]) -> pa.Table:
    """The rows of the relation `betti`."""
    return pa.Table.from_pylist(
        [
            {"perversity": perversity, "degree": degree, "rank": rank}
            for perversity, ranks in betti.items()
            for degree, rank in enumerate(ranks)
        ]
    )


def barcodes(
    layered: Layered,
    filtration: Floats,
    perversities: Iterable[Perversity],
    max_degree: int,
    ids: Ints,
) -> pa.Table:
    """The rows of `intervals`: every bar of positive length, with its simplices' `ids`."""
    orders = entry_orders(layered.complex, filtration)
    return pa.concat_tables(
        _bars(name, degree, of_degree, filtration, ids)
        for name, found in _classes(layered, perversities, orders).items()
        for degree, of_degree in enumerate(found[: max_degree + 1])
    )


def entry_orders(complex_: Complex, filtration: Floats) -> list[Ints]:
    """For each dimension, its rows in the order in which they enter."""
    return [np.argsort(part, kind="stable").astype(np.int32) for part in complex_.split(filtration)]


def for_each(
    layered: Layered, perversities: Iterable[Perversity], work: Callable[[Mask], T]
) -> dict[str, T]:
    """Perversities that allow the same simplices, as most do, share their `work`."""
    with ThreadPoolExecutor(max_workers=min(2, thread_count())) as pool:
        by_allowable, by_name = {}, {}
        for perversity in perversities:
            allowable = layered.allowable(perversity)
            key = np.packbits(allowable).tobytes()
            if key not in by_allowable:
                by_allowable[key] = pool.submit(work, allowable)
            by_name[perversity.name] = by_allowable[key]
        return {name: outcome.result() for name, outcome in by_name.items()}


def _classes(
    layered: Layered, perversities: Iterable[Perversity], orders: list[Ints] | None = None
) -> dict[str, list[Classes]]:
    return for_each(
        layered, perversities, lambda allowable: classes(layered.complex, allowable, orders)
    )


def _bars(perversity: str, degree: int, found: Classes, filtration: Floats, ids: Ints) -> pa.Table:
    births = filtration[found.creators]
    deaths = np.where(found.killers < 0, np.inf, filtration[found.killers])
    lasts = births < deaths
    killers = found.killers[lasts]
    return pa.table(
        {
            "perversity": pa.repeat(perversity, len(killers)),
            "degree": np.full(len(killers), degree, np.int32),
            "birth": births[lasts],
            "death": deaths[lasts],
            "birth_simplex_id": ids[found.creators[lasts]],
            "death_simplex_id": pa.array(ids[killers], mask=killers < 0),
        }
    )
