"""The tables of a file that no result depends on: a report's heading, and the places on the diagram."""

from collections.abc import Iterator
from typing import Any

from workbench.fields.formats import unknown_key
from workbench.problems import Problem

REPORT_HEADING = ("project", "customer", "revision", "author")
FARTHEST_PLACE = 1_000_000


def report_problems(table: Any) -> Iterator[Problem]:
    if not isinstance(table, dict):
        yield Problem(("report",), "This must be a table.", 'Write it like report = { project = "Line 2" }.')
        return
    for key, raw in table.items():
        if key not in REPORT_HEADING:
            yield unknown_key(key, REPORT_HEADING).under("report")
        elif not isinstance(raw, str | int):
            yield Problem(("report", key), "This must be text.", "Put it in quotes.")


def is_place(raw: Any) -> bool:
    return (
        isinstance(raw, list)
        and len(raw) == 2
        and all(type(own) in {int, float} and abs(own) <= FARTHEST_PLACE for own in raw)
    )


def diagram_problems(table: Any) -> Iterator[Problem]:
    remedy = "Write it like motor = [140, -60], or delete it."
    if not isinstance(table, dict):
        yield Problem(("diagram",), "This must be a table of places.", remedy, warning=True)
        return
    for name in (name for name, raw in table.items() if not is_place(raw)):
        yield Problem(
            ("diagram", name),
            "A place is two numbers of up to a million, so this one is not used.",
            remedy,
            warning=True,
        )
