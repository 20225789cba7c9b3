"""Formulas that read signals, and the circles that they may close."""

from collections.abc import Iterator, Mapping
from typing import Any

from solvers.drive.equations import equations_of
from solvers.graph.ordering import CircleError
from workbench.keys import Key
from workbench.parts.assembly import Assembly, Reader
from workbench.problems import ModelError, Problem, listed, quoted, suggestion
from workbench.quantities.formulas import Measure


def write_readers(drive: Assembly, faulty: Mapping[str, Any]) -> Iterator[Problem]:
    """Once all parts have named their signals."""
    signals = {signal.name: signal for signal in drive.signals} if drive.readers else {}
    linkages = {rig.owner for rig, _ in drive.layout.linkages}
    for reader in drive.readers:
        drive.graph.write_for(reader.part)
        read = [signals[name] for name in reader.formula.signals if name in signals]
        drive.layout.reads_linkages |= any(signal.part in linkages for signal in read)
        if lacking := sorted(reader.formula.signals - signals.keys() - reader.formula.parameters.keys()):
            if (part := lacking[0].partition(".")[0]) not in faulty:
                own = [signal.quantity for signal in drive.signals if signal.part == part]
                remedy = f"It has {listed(own[:12], 'and')}." if own else "Enable its part, or name another."
                cause = f"There is no signal {quoted(lacking[0])}."
                yield Problem(_key_of(drive, reader), cause, suggestion(lacking[0], signals, remedy))
            continue
        try:
            value = reader.write({signal.name: Measure(signal.term, signal.kind.unit.dimension) for signal in read})
            drive.graph.bind(reader.term, value)
        except ModelError as error:
            yield from (problem.under(*_key_of(drive, reader)) for problem in error.problems)


def wired(drive: Assembly) -> list[Problem]:
    """Does what needs the written formulas. A value may not need itself at the same instant."""
    problems = list[Problem]()
    try:
        for owner, wire in drive.wirers:
            drive.graph.write_for(owner)
            problems += wire()
        if drive.readers:
            equations_of(drive.pack().shape)
    except CircleError as circle:
        places = circle.args[0]
        first = next(at for at, place in enumerate(places) if any(place == own.term.place for own in drive.readers))
        reader = next(own for own in drive.readers if own.term.place == places[first])
        known = (place for place in places[first:] + places[:first] if place < len(drive.graph.nodes))
        parts = [*filter(None, dict.fromkeys(map(drive.graph.owner_of, known))), reader.part]
        cause = f"The value needs itself at the same instant: {' → '.join(map(quoted, parts))}."
        if any(place >= len(drive.graph.nodes) for place in places):
            cause += (
                " Accelerations, and the forces in rigid gears, stuck frictions and motions, depend on every force."
            )
        return [Problem(_key_of(drive, reader), cause, "Put a lag in the circle.")]
    return problems


def _key_of(drive: Assembly, reader: Reader) -> Key:
    keys = [
        key
        for key, value in vars(drive.parts[reader.part]).items()
        if getattr(value, "tree", None) is reader.formula.tree
    ]
    rows = [("commands", own.row, "when") for _, own, _ in drive.triggers if own.condition is reader.formula]
    return "parts", reader.part, *(rows[0] if rows else keys[:1])
