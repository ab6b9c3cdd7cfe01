"""What `stratify` hands to `construct`."""

from dataclasses import dataclass, field
from typing import Any

from stratspine.pipeline.model.doubt import Doubt
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.marking import Marking
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.recipe import Recipe


@dataclass(frozen=True)
class Plan:
    points: Points
    marking: Marking
    recipe: Recipe
    """`complex` and `radius` are both set, or both None for a complex that the source lists."""
    chosen: dict[str, Any] = field(default_factory=dict)
    """What was chosen from the data, and on what evidence. It is stored as JSON."""
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    placing: Placing | None = None
    """With it, the landmarks are chosen already."""
    reaches: dict[int, float] = field(default_factory=dict)
    """The singular vertices that have a cone or tube radius of their own."""
    listed: Filtered | None = None
    """The complex itself, where the source lists it."""
