"""Counts in words. This module loads no numeric library."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "point"), counted(1400, "stratum", "strata")
    ('1 point', '1,400 strata')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
