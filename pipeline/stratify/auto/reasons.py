"""The words for each doubt, and the one warning that sums a run's doubts up."""

from collections import Counter
from collections.abc import Sequence

from stratspine.pipeline.model.doubt import Doubt
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.wording import counted

DENSER = "give more points"
REASONS = {
    "blob": (
        "the points are a blob, with no thin shape",
        "set --dim and --thickness if they have one",
    ),
    "sparse": ("the points are too few to tell the space from the gaps between them", DENSER),
    "unchecked": (
        "the space has four dimensions or more, where no answer is checked",
        "set --dim if it has fewer",
    ),
    "scales": ("no one radius shows every feature", "use --persistence to see them all"),
    "faint": ("a feature is hardly larger than the gaps between the points", DENSER),
    "fine": (
        "the points show features too fine for the landmarks",
        "raise --landmarks, or give more points",
    ),
    "swallowed": (
        "merging the points around the singular set fills or opens a hole",
        "lower --cone-radius or --tube-radius",
    ),
    "rough": ("the points are only faintly thin", "try a smaller and a larger --thickness"),
    "unresolved": ("the points are too sparse to show where the space is singular", DENSER),
    "dropped": ("a place that looks singular was not confirmed, and counts as regular", DENSER),
    "unmarked": (
        "a part of the singular set seems to be missing",
        "mark all of it, or give more points",
    ),
    "bypass": ("edges may bypass the singular set", "set --cone-radius or --tube-radius"),
    "narrow": ("the answer holds at only one cone or tube radius", DENSER),
    "link": ("it is unclear what meets at the singular set", f"{DENSER} there"),
    "leak": (
        "sheets are joined beside the singular set",
        f"{DENSER} there, or raise --tube-radius",
    ),
    "scrap": ("a sheet is hardly wider than the tube beside it", f"{DENSER} there"),
    "crowded": ("singular points or curves are too close to tell apart", f"{DENSER} there"),
    "junction": (
        "a junction has a very short branch, or another close by",
        "try another --thickness",
    ),
    "loop": ("a loop is hardly wider than the sample is thick", "try another --thickness"),
    "gap": ("a curve ends just short of another part", "raise --thickness to join them"),
}
"""By code, gravest first: what was seen, and what to try."""
MOST_REASONS = 3


def doubt(code: str, points: Points, row: int | None = None) -> Doubt:
    """`row` is that of a point at which it shows."""
    seen, remedy = REASONS[code]
    if row is None:
        return Doubt(code, f"{seen} ({remedy})")
    vertex = int(points.vertices[row])
    return Doubt(code, f"near point {vertex}, {seen} ({remedy})", vertex)


def warning(doubts: Sequence[Doubt]) -> str:
    """It names one place for each of the gravest reasons."""
    counts, order = Counter(each.code for each in doubts), list(REASONS)
    firsts = {each.code: each for each in reversed(doubts)}
    reasons = [
        firsts[code].text
        + f", and so at {counted(counts[code] - 1, 'more place')}" * (counts[code] > 1)
        for code in sorted(firsts, key=order.index)
    ]
    is_local = all(each.vertex is not None for each in doubts)
    heading = "A part of the answer is" if is_local else "The answer is a best guess,"
    rest = " The table doubts lists them all." * (len(doubts) > min(len(reasons), MOST_REASONS))
    return f"{heading} not stable: {'; '.join(reasons[:MOST_REASONS])}.{rest}"
