"""Limits that refuse a complex before it fills the memory."""

from dataclasses import dataclass

from stratspine.pipeline.model.errors import LimitError

SMALLER = "Lower --radius or --max-dim"


@dataclass(frozen=True, kw_only=True)
class Limits:
    max_simplices: int = 50_000_000
    dim_limit: int = 15
    """One simplex of this dimension already has 65,535 faces."""

    def check_simplices(self, count: float, remedy: str = SMALLER) -> None:
        if count > self.max_simplices:
            raise self.too_many(f"about {count:.3g}", remedy)

    def check_listing(self, listed: int, entries: int) -> None:
        """Stop a listing of faces whose next step needs `entries` integers."""
        # No complex of low dimension within the limit needs more than six entries a simplex.
        if listed > self.max_simplices or entries > 6 * max(self.max_simplices, 1_000_000):
            raise self.too_many("too many", SMALLER)

    def check_dimension(self, dim: int) -> None:
        if dim > self.dim_limit:
            within_reach = 2 ** (dim + 1) <= self.max_simplices
            raise LimitError(
                f"A simplex has {dim + 1} vertices, so 2^{dim + 1} faces; the limit is dimension "
                f"{self.dim_limit}. Keep only the low dimensions with --max-dim 2"
                + (", or raise --dim-limit." if within_reach else ".")
            )

    def too_many(self, count: str, remedy: str) -> LimitError:
        return LimitError(
            f"This needs {count} simplices; the limit is {self.max_simplices:,}. "
            f"{remedy}, or raise --max-simplices."
        )


def check_positions(count: int) -> None:
    """Ids and positions in arrays have 32 bits, whatever the limits allow."""
    if count >= 2**31:
        raise LimitError(
            f"This needs {count:.2g} positions in one array, and those have 32 bits. "
            f"{SMALLER}, or use --landmarks."
        )
