"""Where the landmarks of a complex stand, and at what scale, if a view of the sample says so."""

from dataclasses import dataclass

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.filtered import Filtered


@dataclass(frozen=True)
class Placing:
    """Each array has an entry for every point that is kept."""

    coords: Floats | None = None
    distances: Floats | None = None
    """Either replaces the points' own, if they were moved."""
    frame: Floats | None = None
    """Where `coords` has fewer columns than the points: its origin, and then its axes."""
    units: Floats | None = None
    """A simplex enters at its radius in the least unit of its vertices."""
    image: Ints | None = None
    """For a graph, the vertex map, which no cone or tube radius gives."""
    dims: Ints | None = None
    """The dimension of the space there, where that is known."""
    filtered: Filtered | None = None
    """The complex up to the radius or beyond, if the search for that has built it already."""

    @property
    def places(self) -> Floats | None:
        """`coords`, in the coordinates of the points."""
        if self.coords is None or self.frame is None:
            return self.coords
        return self.frame[0] + self.coords @ self.frame[1:]  # type: ignore[no-any-return]
