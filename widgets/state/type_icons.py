"""Which icon stands for a type of part or study."""

from workbench.model.declared_types import PART_TYPES
from workbench.parts.part import CHECKS


def type_icon(section: str, type_name: str) -> tuple[str, str]:
    """An icon's name, and a fallback."""
    name = {"stop": "stop_part", "fit": "fit_study"}.get(type_name, type_name)  # those are commands' names
    if section == "studies":
        return name, "study"
    if getattr(PART_TYPES.get(type_name), "category", "") == CHECKS:
        return name, "checks"
    return name, "motor" if name.endswith("_motor") else "part"
