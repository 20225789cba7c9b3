"""Values that the program has put in, and that the user has yet to type. Any table may list its own."""

from collections.abc import Iterator, Mapping
from typing import Any

PLACEHOLDERS = "placeholders"
SAMPLES = "samples"  # a top-level table of values: a parameter is a placeholder while it has its value there


def placeholders_in(table: Any) -> list[str]:
    listed = table.get(PLACEHOLDERS) if isinstance(table, Mapping) else None
    return [key for key in listed if isinstance(key, str)] if isinstance(listed, list) else []


def sample_parameters(data: Mapping[str, Any]) -> list[str]:
    samples, parameters = data.get(SAMPLES), data.get("parameters")
    if not (isinstance(samples, Mapping) and isinstance(parameters, Mapping)):
        return []
    return [name for name, raw in samples.items() if parameters.get(name) == raw]


def all_placeholders(data: Mapping[str, Any]) -> list[str]:
    """By their names, as in "gear.ratio". What is disabled is left out."""

    def within(table: Any, *place: str) -> Iterator[str]:
        if isinstance(table, Mapping) and table.get("enabled", True):
            yield from (".".join((*place, key)) for key in placeholders_in(table))
            for name, inner in table.items():
                yield from within(inner, *place, name)

    return [*sample_parameters(data), *within(data.get("parts")), *within(data.get("studies"))]
