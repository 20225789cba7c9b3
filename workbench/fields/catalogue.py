"""Finds the declared types, so that a new one needs no entry in any list."""

import importlib
import pkgutil
from collections.abc import Iterator, Sequence
from typing import TypeVar

from workbench.fields.declaration import Declaration

Declared = TypeVar("Declared", bound=Declaration)


def catalogue_of(base: type[Declared], package: str, categories: Sequence[str]) -> dict[str, type[Declared]]:
    """Every class in a package that has a `type_name` of its own, in the order of the menus and the reference."""
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        importlib.import_module(module.name)
    found = {kind for kind in _descendants(base) if "type_name" in vars(kind) and kind.__module__.startswith(package)}
    ordered = sorted(found, key=lambda kind: (categories.index(kind.category), kind.menu_place, kind.label))
    return {kind.type_name: kind for kind in ordered}


def _descendants(base: type[Declared]) -> Iterator[type[Declared]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _descendants(kind)
