"""Says why a transient stopped, in the model's own names."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from solvers.graph.operations import LATCHES
from solvers.memory import Floats
from solvers.ode.problem import Status
from workbench.parts.assembly import Assembly
from workbench.problems import Problem, quoted
from workbench.quantities import kinds

if TYPE_CHECKING:
    from solvers.ode.integrator import Solution


class Stiffest(NamedTuple):
    rate: float  # 1/s
    part: str
    cause: str
    remedy: str


def stiffest_element(drive: Assembly) -> Stiffest | None:
    """The spring or damper that acts fastest on the inertia at its ends."""
    layout, inertias = drive.layout, defaultdict[int, float](float)
    for body in layout.bodies:
        inertias[body.group] += body.inertia * body.factor**2
    found, prescribed = [], {layout.bodies[motion.root].group for motion in layout.motions}
    for name, (_, spring) in drive.elements.items():
        ends = [(layout.bodies[body], lever) for body, lever in spring.ends]
        free = [(end, lever) for end, lever in ends if inertias[end.group] and end.group not in prescribed]
        mobility = sum((lever * end.factor) ** 2 / inertias[end.group] for end, lever in free)
        rate = math.sqrt(spring.stiffness * mobility)
        cause = f"{quoted(name)} vibrates at {rate / math.tau:,.0f} Hz"
        if rate:
            found.append(
                Stiffest(rate, spring.owner, cause, "Give it some damping, make it rigid, or shorten the run.")
            )
    return max(found, default=None)


def explain_failure(study: str, drive: Assembly, memory: Floats, solution: "Solution") -> Problem:
    owner, cause, remedy = _diagnose(drive, memory, solution)
    return Problem(("parts", owner) if owner else ("studies", study), f"At {solution.time:.6g} s {cause}.", remedy)


def _diagnose(drive: Assembly, memory: Floats, solution: "Solution") -> tuple[str, str, str]:
    if solution.status == Status.CRAWLING:
        if stiffest := stiffest_element(drive):
            return (
                stiffest.part,
                f"the run would need over 100 million steps, because {stiffest.cause}",
                stiffest.remedy,
            )
        cause = "this body vibrates or settles so fast that the run would need over 100 million steps"
        remedy = "Check its inertia and the stiffness and damping next to it, join it rigidly, or shorten the run."
        return drive.packed.owner_of_state(solution.culprit), cause, remedy
    if solution.status == Status.STALLED:
        for signal in drive.signals:
            is_given = signal.part in drive.variables and signal.quantity in kinds.EFFORT_NAMES.values()
            if is_given and not abs(memory[drive.packed.equations.schedule.address(signal.term)]) < 1e12:
                remedy = "Look for a division by zero or a runaway in its formula."
                return signal.part, "its value is no longer finite", remedy
        remedy = "Check its inertia, and the signs and sizes of what acts on it."
        return drive.packed.owner_of_state(solution.culprit), "its motion grows or changes without bound", remedy
    graph, layout = drive.graph, drive.layout
    margins = {rig.header.address: graph.cells[rig.header.cell("free_margin")].place for rig, _ in layout.linkages}
    place = (margins | drive.packed.equations.blame).get(solution.culprit, 0)
    owner, is_own = graph.owner_of(place), place < len(graph.nodes)
    if explain := drive.failures.get(graph.at(place)):
        return owner, *explain()
    if reason := graph.requirements.get(place):
        return owner, *reason
    if is_own and graph.nodes[place][0] in LATCHES and owner in drive.variables:
        return owner, "a switch in its formula flips back and forth without end", "Smooth it, or give it a hysteresis."
    return (
        owner if is_own else "",
        "it switches back and forth without end",
        "Add some damping, or an elastic part, next to it.",
    )
