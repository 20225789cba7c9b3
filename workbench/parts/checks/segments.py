"""A shaft in segments has its signals once for each. Whatever judges the shaft judges them all."""

from collections.abc import Callable
from itertools import count, takewhile


def segments_of(name: str, is_known: Callable[[str], object]) -> list[str]:
    """A signal or a figure such as `shaft.torque.max`, and its like in the other segments; as far as they are known."""
    if not is_known(name):
        return []
    for quantity in (".torque", ".twist"):
        part, found, rest = name.rpartition(quantity)
        if found:
            return [name, *takewhile(is_known, (f"{part}.segment{n}{quantity}{rest}" for n in count(2)))]
    return [name]
