"""Places a drive's bodies on a grid, with power flowing from left to right."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from workbench.fields.scope import GROUND
from workbench.model.checking import declared_type
from workbench.model.model import Model
from workbench.parts.motors.supply import Supply
from workbench.parts.part import SOURCES, Inert, Part

_SHELF = 4


@dataclass(frozen=True)
class Element:
    name: str
    declaration: type[Part]
    bodies: tuple[str, ...]
    part: Part | None = field(compare=False)  # None if it is at fault
    pushes_forward: bool

    @property
    def sound(self) -> bool:
        return self.part is not None


@dataclass
class Node:
    element: Element
    riders: list[Element] = field(default_factory=list)  # what acts on it alone
    column: int = 0
    row: int = 0
    parent: str | None = None
    link: Element | None = None  # to the parent


@dataclass
class Graph:
    """Made from the file's entries, so that a model with faults is drawn too."""

    nodes: dict[str, Node] = field(default_factory=dict)  # parents before children
    loops: list[Element] = field(default_factory=list)  # connections that close a loop

    @classmethod
    def of(cls, model: Model) -> "Graph":
        graph, machine = cls(), model.machine
        elements, links = list(_elements(model)), defaultdict[str, list[Element]](list)
        nodes = {e.name: Node(e) for e in elements if machine.scope.axis_of(e.name) or not e.bodies}
        for element in elements:
            ends = [body for body in element.bodies if body in nodes]
            if len(ends) == 1:
                nodes[ends[0]].riders.append(element)
            for end in ends[:2] if len(ends) > 1 else ():
                links[end].append(element)
            for other in ends[2:] if element.declaration.rigid else ():
                extra = replace(element, bodies=(ends[0], other))
                links[ends[0]].append(extra)
                links[other].append(extra)
        driven = sorted(
            nodes, key=lambda name: all(rider.declaration.category != SOURCES for rider in nodes[name].riders)
        )
        loose = [name for name in nodes if not machine.scope.axis_of(name)]
        for root in driven:
            if root not in graph.nodes and root not in loose:
                graph._grow(root, nodes, links)
        graph._shelve(loose, nodes)
        used = {node.link for node in nodes.values()}
        graph.loops = [
            link for link in dict.fromkeys(link for near in links.values() for link in near) if link not in used
        ]
        return graph

    def _grow(self, root: str, nodes: dict[str, Node], links: dict[str, list[Element]]) -> None:
        """Depth first: a body's first child continues its row, and each other child starts a new one."""
        last_row = max((node.row for node in self.nodes.values()), default=-1)
        waiting: list[tuple[str, str | None, Element | None]] = [(root, None, None)]
        latest = None
        while waiting:
            name, parent, link = waiting.pop()
            if name in self.nodes:
                continue
            node = self.nodes[name] = nodes[name]
            last_row += parent is None or parent != latest
            node.parent, node.link, node.row = parent, link, last_row
            node.column, latest = 0 if parent is None else nodes[parent].column + 1, name
            for element in reversed(links[name]):
                waiting += [(other, name, element) for other in element.bodies[:2] if other in nodes and other != name]

    def _shelve(self, names: list[str], nodes: dict[str, Node]) -> None:
        """What is on no body, such as a block, stands in rows below."""
        first = 1 + max((node.row for node in self.nodes.values()), default=-1)
        width = max([_SHELF, *(node.column + 1 for node in self.nodes.values())])
        for index, name in enumerate(names):
            node = self.nodes[name] = nodes[name]
            node.row, node.column = first + index // width, index % width

    @property
    def is_chain(self) -> bool:
        return all(node.row == 0 for node in self.nodes.values())


def _elements(model: Model) -> list[Element]:
    elements = []
    for name, entry in model.document.section("parts").items():
        declaration = declared_type("parts", entry)
        if (
            declaration
            and issubclass(declaration, Part)
            and not issubclass(declaration, Inert)
            and ("parts", name) not in model.machine.disabled
        ):
            bodies = tuple(dict.fromkeys(body for _, body in declaration.references(entry) if body != GROUND))
            if issubclass(declaration, Supply):  # it stands beside its motor
                bodies = tuple(str(model.machine.scope.entry("parts", motor).get("on")) for motor in bodies[:1])
            known = tuple(body for body in bodies if model.machine.scope.axis_of(body))
            elements.append(
                Element(name, declaration, known, model.machine.parts.get(name), declaration.pushes_forward(entry))
            )
    return elements
