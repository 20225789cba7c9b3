"""Values that the program has put in, and that the user has yet to type. Any table may list its own."""

from collections.abc import Mapping
from typing import Any

PLACEHOLDERS = "placeholders"


def placeholders_in(table: Any) -> list[str]:
    listed = table.get(PLACEHOLDERS) if isinstance(table, Mapping) else None
    return [key for key in listed if isinstance(key, str)] if isinstance(listed, list) else []
