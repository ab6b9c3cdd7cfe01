"""`verify`: every check in turn, up to the first fault."""

from dataclasses import dataclass, field

from stratspine.pipeline.audit.verification.faults import Fault
from stratspine.pipeline.audit.verification.ledger import check_seals, unaccounted
from stratspine.pipeline.audit.verification.moves.hashes import check_digests
from stratspine.pipeline.audit.verification.moves.models import check_model_vertices
from stratspine.pipeline.audit.verification.moves.replay import Replay
from stratspine.pipeline.audit.verification.moves.versions import check_versions
from stratspine.pipeline.audit.verification.results.bars import check_bars
from stratspine.pipeline.audit.verification.results.closeness import check_distances
from stratspine.pipeline.audit.verification.results.extents import check_pieces
from stratspine.pipeline.audit.verification.results.groups import check_homology
from stratspine.pipeline.audit.verification.results.listing import check_cells
from stratspine.pipeline.audit.verification.results.partition import check_strata
from stratspine.pipeline.audit.verification.results.representatives import check_chains
from stratspine.pipeline.audit.verification.start.edge_logs import replay_edge_log
from stratspine.pipeline.audit.verification.start.origin import check_origin
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.record import ORDERS
from stratspine.warehouse.store import RunRef, WarehouseLike

_RELATIONS = [relation for relation in ORDERS if relation not in ("runs", "labels")]


@dataclass(frozen=True)
class Verdict:
    run_id: int
    name: str
    ok: bool
    steps: int
    digest: str
    fault: str | None = None
    """The first thing that is wrong."""
    step: int | None = None
    """The first bad step, if the fault lies in one."""
    checked: list[str] = field(default_factory=list, hash=False)
    """What was found right, before any fault."""
    unchecked: list[str] = field(default_factory=list, hash=False)
    """What could not be recomputed, and why."""


def verify(warehouse: WarehouseLike, run: RunRef) -> Verdict:
    """Check all that is stored of a run but its name and labels, which may be edited freely."""
    warehouse = Warehouse.of(warehouse)
    return verify_record(warehouse.load(run, _RELATIONS), warehouse)


def verify_ledger(warehouse: WarehouseLike) -> list[Verdict]:
    """A fault for each run that was removed or added by hand, or that left rows behind."""
    found = unaccounted(Warehouse.of(warehouse))
    return [Verdict(run_id, "", False, 0, "", fault) for run_id, fault in found]


def verify_record(record: Record, warehouse: Warehouse | None = None) -> Verdict:
    """Check the rows of a run. Without its `warehouse`, its ties to other runs go unchecked."""
    subject, fault = Subject(record, warehouse), None
    try:
        _check(subject)
    except Fault as found:
        fault = found
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        fault = Fault(f"the rows are malformed: {error!r}")
    return Verdict(
        **{column: record.run[column] for column in ("run_id", "name", "digest")},
        ok=fault is None,
        steps=len(record.tables["collapses"]) + len(record.tables["expansions"]),
        fault=str(fault) if fault else None,
        step=fault.step if fault else None,
        checked=subject.checked,
        unchecked=subject.unchecked,
    )


def _check(subject: Subject) -> None:
    """The seals come last, since the other checks can say what is wrong, and not just where."""
    replay = Replay(subject.complex, subject.record)
    replay.check_steps()
    if subject.run["is_spine"]:
        replay.check_spine()
    check_versions(replay, subject.tables)
    subject.checked += ["the complex", "every step", "versions"]
    logged = replay_edge_log(subject)
    check_digests(replay, subject.record)
    subject.checked.append("digests")
    check_model_vertices(replay, subject)
    del replay  # It is as large as what is rebuilt next.
    check_origin(subject, logged)
    check_homology(subject)
    check_bars(subject)
    check_chains(subject)
    check_strata(subject)
    check_cells(subject)
    check_pieces(subject)
    check_distances(subject)
    check_seals(subject)
