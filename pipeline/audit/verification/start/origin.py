"""Version 0 must be what the run says it was made from."""

from math import inf

from stratspine.pipeline.audit.verification.faults import Fault, refuse, require_equal
from stratspine.pipeline.audit.verification.simplices import places
from stratspine.pipeline.audit.verification.start.carriers import undivided
from stratspine.pipeline.audit.verification.start.claim import ROUNDING
from stratspine.pipeline.audit.verification.start.cliques import check_flag_complex
from stratspine.pipeline.audit.verification.start.edge_logs import Graphs
from stratspine.pipeline.audit.verification.start.empty_spheres import check_delaunay_complex
from stratspine.pipeline.audit.verification.start.merges import check_merges
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.warehouse import WarehouseError

_INHERITED = ["vertex", "coords", "codim", "complex_vertex", "merged_by", "carrier"]


def check_origin(subject: Subject, logged: Graphs | None) -> None:
    if subject.is_derived:
        _check_parent(subject)
        return
    _check_description(subject)
    check_merges(subject)
    kind = subject.construction["complex"]
    if kind == "given":
        return  # It is checked against the cells, with their strata.
    if kind in ("rips", "witness", "graph"):
        check_flag_complex(subject, undivided(subject), logged)
    else:
        check_delaunay_complex(subject, undivided(subject))


def _check_description(subject: Subject) -> None:
    """The options, the construction and the columns of `runs` must tell one story."""
    run, given, built = subject.run, subject.parameters, subject.construction
    if run["parent_run_id"] or len(subject.tables["expansions"]) or run["rule"] != "layered":
        raise Fault("it has the marks of a derived run, but names no parent's digest")
    keys = ["complex", "radius", "cone_radius", "tube_radius", "persistence_to"]
    if given.get("persistence_to") == "end" and (given | (built["chosen"] or {})).get(
        "delay_edges"
    ):
        keys.remove("persistence_to")  # Such a run may stop sooner, at the radius that it states.
    for key in keys:
        if key in given and built["complex"] != "given":
            require_equal(f"the {key} of the construction", built.get(key), given[key])
    dim, cut_at = int(subject.complex.dims.max()), built["cut_at"]
    degree = dim - 1 if cut_at == dim else max(dim, built.get("view", {}).get("degree", 0))
    require_equal("max_degree", run["max_degree"], degree)
    if cut_at is not None:
        require_equal("the cut_at of the construction", cut_at, subject.whole.dims.max())

    radius, to = built["radius"], built.get("persistence_to")
    has_bars = bool(to or given.get("persistence"))
    horizon = max(inf if to == "end" else to or 0, radius) if has_bars else None
    require_equal("horizon", run["horizon"], horizon)
    if (values := subject.filtration) is None:
        if has_bars:
            raise Fault("its filtration is missing")
    elif not has_bars:
        raise Fault("it has a filtration, but did not compute persistence")
    else:
        size, name = subject.complex.size, subject.whole.name
        refuse(
            values[size:] < radius * (1 - ROUNDING),
            lambda i: f"{name(size + i)} enters before the radius, but is not in version 0",
        )
        refuse(
            values[:size] > radius * (1 + ROUNDING if to else inf),
            lambda i: f"{name(i)} enters after the radius, but is in version 0",
        )


def _check_parent(subject: Subject) -> None:
    run, warehouse = subject.run, subject.warehouse
    if subject.filtration is not None or run["horizon"] is not None:
        raise Fault("it has a filtration or a horizon, which no derived run has")
    if warehouse is None or run["parent_run_id"] is None:
        subject.unchecked.append("version 0 against its parent, which is not in this warehouse")
        return
    named = f"version {run['parent_version']} of run {run['parent_run_id']}"
    try:
        run_id, version = warehouse.locate(run["parent_run_id"], run["parent_version"])
    except WarehouseError as error:
        raise Fault(f"it derives from {named}, which is not stored") from error
    parent = warehouse.load(run_id, ["versions", "points"]).tables
    ours = subject.tables["simplices"].filter(subject.at(0))
    theirs = warehouse.complex_at(run_id, version)
    if parent["versions"]["digest"][version].as_py() != subject.parameters["parent_digest"] or any(
        not ours[column].equals(theirs[column]) for column in ("vertices", "layer")
    ):
        raise Fault(f"version 0 is not {named}")
    inherited = subject.points.filter(
        places(subject.vertices, parent["points"]["vertex"].to_numpy()) >= 0
    )
    if not inherited.select(_INHERITED).equals(parent["points"].select(_INHERITED)):
        raise Fault(f"its points are not those of run {run_id}")
    subject.checked.append("version 0 against its parent")
