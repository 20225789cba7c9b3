"""Values that the program has put in, and that the user has yet to type. Any table may list its own."""

from collections.abc import Mapping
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
