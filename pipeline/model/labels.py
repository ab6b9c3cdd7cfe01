"""Labels: facts about a run, such as its class, that have no say in its result."""

from collections.abc import Iterable, Mapping
from unicodedata import normalize

from stratspine.pipeline.model.errors import InputError

LabelsLike = Mapping[str, object] | Iterable[str | tuple[str, object]] | str
"""A mapping, or texts of the form `KEY=VALUE`."""


def parse_labels(given: LabelsLike | None) -> dict[str, str]:
    """Keys and values as text. None stands for the empty value.

    >>> parse_labels(["class=ring", "note=a=b"]), parse_labels({"dose": 5})
    ({'class': 'ring', 'note': 'a=b'}, {'dose': '5'})
    """
    items = [given] if isinstance(given, str) else given or ()
    labels: dict[str, str] = {}
    for item in items.items() if isinstance(items, Mapping) else items:
        pair = item.split("=", 1) if isinstance(item, str) else item
        if len(pair) != 2 or not str(pair[0]).strip():
            raise InputError(f"{item!r} is no label. Write KEY=VALUE, as in class=ring.")
        key, value = str(pair[0]).strip(), "" if pair[1] is None else str(pair[1])
        key, value = normalize("NFC", key), normalize("NFC", value)  # As the keys of groups are.
        if labels.setdefault(key, value) != value:
            raise InputError(f"The label {key!r} is given two values. Keep one.")
    return labels
