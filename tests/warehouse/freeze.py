"""`python -m tests.warehouse.freeze` writes a small file of the current format, to be released."""

import gzip
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

import stratspine
from stratspine import Warehouse, run, sample
from stratspine.warehouse.migrations import current_format


def fill(store):
    """Put rows in every table. Inputs are written to the current folder."""
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ring = pa.table({"x": np.cos(angle), "y": np.sin(angle), "temperature": 20 + angle})
    bars = {"columns": "x,y", "persistence_to": "end", "cycles": True, "label": "class=ring"}
    run(ring, store, name="ring", radius=0.3, **bars)
    run(ring, store, name="rips", radius=0.3, complex="rips", **bars)
    stratspine.compare(store)
    stratspine.homology_of(store, "ring", basis=True)

    eight = sample("figure-eight", 80)
    rips = {"complex": "rips", "radius": 0.2}
    run(eight, store, name="collapsed", edge_collapse=True, singular="none", **rips)
    run(eight, store, name="delayed", delay_edges=True, persistence=True, cone_radius=0.5, **rips)
    run(eight, store, name="doubted", radius=0.3)
    run(sample("figure-eight", 300), store, name="automatic", singular="auto")
    run(eight, store, name="uneven", uneven=True)

    Path("book.off").write_text(
        "OFF\n8 3 0\n0 0 0\n0 0 1\n1 0 0\n1 0 1\n0 1 0\n0 1 1\n-1 -1 0\n-1 -1 1\n"
        "4 0 1 3 2\n4 0 1 5 4\n4 0 1 7 6\n"
    )
    run("book.off", store, singular="auto")
    stratspine.deform(store, "ring", contract=True)
    stratspine.delete(store, run([[0]], store, name="deleted", radius=1))
    stratspine.batch("missing.csv", store)


if __name__ == "__main__":
    frozen = Path(__file__).resolve().with_name(f"format_{current_format()}.duckdb.gz")
    with TemporaryDirectory() as folder, chdir(folder):
        fill(store := Warehouse("frozen.duckdb"))
        stratspine.compact(store)
        frozen.write_bytes(gzip.compress(store.path.read_bytes(), mtime=0))
        tables = store.query("show tables")[0].to_pylist()
        print("Empty:", [name for name in tables if not len(store.query(f"from {name} limit 1"))])
