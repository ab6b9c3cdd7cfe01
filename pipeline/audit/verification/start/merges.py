"""Each point must be merged as its `merged_by` says, and none that should be is left out."""

import numpy as np
from scipy.spatial import KDTree

from stratspine.pipeline.audit.verification.faults import Fault, refuse
from stratspine.pipeline.audit.verification.start.carriers import check_barycentres
from stratspine.pipeline.audit.verification.start.claim import ROUNDING
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints, Mask

TUBE_REACH = 2
"""In tube radii, a bound on the ball that a tube has where curves meet."""


def check_merges(subject: Subject) -> None:
    _check_reasons(subject)
    if (coords := subject.coords) is None or (placed := subject.landmarks.coords) is None:
        return
    check_barycentres(subject)
    _check_duplicates(subject, coords)
    _check_places(subject, coords, placed)
    if subject.landmarks.moved:
        subject.unchecked.append(
            "the landmarks' places and which points each took, a heuristic choice"
        )
    else:
        _check_landmarks(subject, coords)
    if subject.construction["complex"] == "graph":
        subject.unchecked.append(
            "which vertex of the graph each landmark goes to, a heuristic choice"
        )
    else:
        _check_cones_and_tubes(subject, placed)
    if subject.merged_by("duplicate", "landmark", "cone", "tube").any():
        subject.checked.append("merged points")
    if subject.merged_by("outlier").any():
        subject.unchecked.append("which points are outliers, a heuristic choice")


def _refuse(subject: Subject, rows: Ints, wrong: Mask, complaint: str) -> None:
    refuse(wrong, lambda i: f"point {subject.vertices[rows[i]]} {complaint}")


def _check_reasons(subject: Subject) -> None:
    image, rows = subject.image, np.arange(len(subject.image))
    is_vertex, is_outlier = np.zeros(len(rows), dtype=bool), subject.merged_by("outlier")
    is_vertex[subject.complex.of_dim(0)[1]] = True
    has_reason = subject.points["merged_by"].is_valid().to_numpy()
    moves = subject.merged_by("duplicate", "landmark", "cone", "tube")
    wrong = (
        (is_vertex == has_reason) | (moves != (image != rows)) | (has_reason != moves | is_outlier)
    )
    _refuse(subject, rows, wrong, "has a merged_by that does not fit its complex_vertex")
    lost = ~(is_vertex | is_outlier)[image]
    _refuse(subject, rows, lost, "is merged into a point that version 0 does not have")


def _check_duplicates(subject: Subject, coords: Floats) -> None:
    rows, marked = np.flatnonzero(~subject.is_barycentre), subject.merged_by("duplicate")
    if not marked.any() and len(np.unique(coords[rows, 0])) == len(rows):
        return
    _, first, copy_of = np.unique(coords[rows], axis=0, return_index=True, return_inverse=True)
    first, marked = rows[first[copy_of.ravel()]], marked[rows]
    is_copy = (first != rows) & (subject.image[first] == subject.image[rows])
    _refuse(subject, rows, marked & ~is_copy, "is merged as a duplicate, but is none")
    if subject.construction["complex"] != "given":  # A mesh need not be welded.
        _refuse(subject, rows, ~marked & (first != rows), "is a duplicate, but not merged as one")


def _check_places(subject: Subject, coords: Floats, placed: Floats) -> None:
    """The construction says how far any landmark has moved, and whether units are local."""
    rows, view = subject.landmarks.rows, subject.construction.get("view", {})
    if len(rows) and not np.array_equal(rows, subject.built_on):
        raise Fault("the rows of landmarks are not those of the points that it was built on")
    moves = np.linalg.norm(placed[rows] - coords[rows], axis=1)
    far = ~(moves <= view.get("moved", 0) / subject.unit + ROUNDING)
    _refuse(subject, rows, far, "has moved farther than the construction says")
    if not (view.get("uneven") or subject.construction["complex"] == "graph"):
        _refuse(
            subject, rows, subject.landmarks.units[rows] != 1, "has a unit, but none was asked for"
        )


def _check_landmarks(subject: Subject, coords: Floats) -> None:
    """Chosen farthest first, landmarks are as far apart as any point is from them."""
    rows, landmarks = np.flatnonzero(subject.merged_by("landmark")), subject.built_on
    if not len(rows):
        return
    marked, asked = subject.marked[landmarks], subject.parameters.get("landmarks")
    least = max(asked or 0, marked.sum())
    if asked and not least <= len(landmarks) <= least + subject.has_view * marked.sum():
        raise Fault(f"it has {len(landmarks)} landmarks, where {asked} were asked for")
    tree, image = KDTree(coords[landmarks]), subject.image
    gaps, nearest = tree.query(coords[rows])
    tied = np.flatnonzero(image[landmarks[nearest]] != image[rows])
    others = tree.query_ball_point(coords[rows[tied]], gaps[tied] * (1 + ROUNDING))
    astray = [
        image[row] not in image[landmarks[near]]
        for row, near in zip(rows[tied], others, strict=True)
    ]
    _refuse(subject, rows[tied], np.array(astray, bool), "is not merged into its nearest landmark")
    chosen = landmarks[~marked]
    if subject.has_view:  # Singular points may have been added beside the others.
        tree = KDTree(coords[chosen])
    crowded = tree.query(coords[chosen], [2])[0][:, 0] < gaps.max() * (1 - ROUNDING)
    _refuse(subject, chosen, crowded, "is a landmark, but was never the farthest point")


def _check_cones_and_tubes(subject: Subject, coords: Floats) -> None:
    cone, tube = (
        (subject.construction.get(name) or 0) / subject.unit
        for name in ("cone_radius", "tube_radius")
    )
    rows, image = subject.built_on, subject.image[subject.built_on]
    merged, singular = image != rows, rows[subject.marked[rows]]
    if not ((cone or tube) and len(singular)):
        _refuse(subject, rows, merged, "is merged into a cone or tube that the run does not have")
        return
    gaps, nearest = KDTree(coords[singular]).query(coords[rows])
    reaches = subject.landmarks.reaches
    far = gaps > max(cone, TUBE_REACH * tube, reaches.max()) * (1 + ROUNDING)
    least = np.where(reaches[singular] > 0, reaches[singular], tube or cone)[nearest]
    near = ~subject.marked[rows] & (gaps < least * (1 - ROUNDING))
    astray = ~subject.marked[image] if tube or reaches.any() else image != singular[nearest]
    _refuse(subject, rows, merged & far, "is merged into the singular set, but lies too far off")
    _refuse(subject, rows, ~merged & near, "lies in a cone or tube, but is not merged")
    _refuse(subject, rows, merged & astray, "is not merged into the singular point beside it")
    if tube:
        subject.unchecked.append("where along a singular curve each point of its tube goes")
