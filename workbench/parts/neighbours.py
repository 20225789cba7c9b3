"""Which parts are joined to which, for drawings that recognise a machine by its parts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeVar

from workbench.fields.scope import GROUND
from workbench.parts.friction import Brake
from workbench.parts.motors.motor import Motor
from workbench.parts.part import SOURCES, Connection, Part

Wanted = TypeVar("Wanted", bound=Part)


class Neighbours:
    def __init__(self, parts: Mapping[str, Part]) -> None:
        self.parts = parts
        self._attached: dict[str, list[str]] = defaultdict(list)
        self._joined: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for name, part in parts.items():
            if isinstance(part, Connection):
                first, second = part.between[:2]
                self._joined[first].append((name, second))
                self._joined[second].append((name, first))
            elif body := getattr(part, "on", None):
                self._attached[body].append(name)

    def attached(self, body: str, wanted: type[Wanted]) -> Iterator[tuple[str, Wanted]]:
        for name in self._attached[body]:
            if isinstance(part := self.parts[name], wanted):
                yield name, part

    def joined(
        self, body: str, by: type[Part] | tuple[type[Part], ...] = Part, to: type[Part] | None = None
    ) -> Iterator[tuple[str, str]]:
        """Each connection of that type, with the body at its other end."""
        for name, other in self._joined[body]:
            if isinstance(self.parts[name], by) and (to is None or isinstance(self.parts.get(other), to)):
                yield name, other

    def reachable(self, body: str) -> list[str]:
        """The body, and all that is joined to it, the nearest first."""
        found, seen = [body], {body, GROUND}
        for near in found:
            for _, other in self._joined[near]:
                if other not in seen:
                    seen.add(other)
                    found.append(other)
        return found

    def line_to(self, body: str) -> list[str]:
        """The parts through which the nearest source drives a body: the source, connections and brakes, in order."""
        source, routes = self.nearest_source(body), {body: list[str]()}
        for near in self.reachable(body):
            routes[near] = [*(name for name, _ in self.attached(near, Brake)), *routes[near]]
            if source in self._attached[near]:
                return [source, *routes[near]]
            for name, other in self._joined[near]:
                routes.setdefault(other, [name, *routes[near]])
        return routes[body]

    def nearest_source(self, body: str) -> str | None:
        """A motor comes before a given torque or force."""
        names = (name for near in self.reachable(body) for name in self._attached[near])
        sources = (name for name in names if self.parts[name].category == SOURCES)
        return min(sources, key=lambda name: not isinstance(self.parts[name], Motor), default=None)
