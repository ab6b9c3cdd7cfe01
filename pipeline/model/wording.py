"""Counts and strata in words. This module loads no numeric library."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "point"), counted(1400, "stratum", "strata")
    ('1 point', '1,400 strata')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def stratum_noun(dim: int, codim: int) -> str:
    noun = ("point", "curve", "sheet", "solid")[dim] if dim < 4 else "piece"
    return f"singular {noun}" if codim else noun


def measure_words(dim: int, measure: float | None) -> str:
    """Nothing if it is unknown.

    >>> measure_words(1, 5.4413), measure_words(2, 123456.7), measure_words(0, None)
    ('length 5.44', 'area 123,457', '')
    """
    if measure is None:
        return ""
    noun = {1: "length", 2: "area"}.get(dim, "volume")
    return f"{noun} {measure:,.0f}" if 999 < measure < 1e9 else f"{noun} {measure:.3g}"
