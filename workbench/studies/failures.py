"""Says why a transient stopped, in the model's own names."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from solvers.drive.layout import ends_of
from solvers.memory import Floats
from solvers.ode.problem import Status
from solvers.tape.instructions import Instruction
from workbench.parts.assembly import Assembly
from workbench.problems import Problem, quoted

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
    found = []
    for name, (_, spring) in drive.elements.items():
        ends = [(layout.bodies[body], lever) for body, lever in ends_of(spring)]
        free = [
            (end, lever) for end, lever in ends if inertias[end.group] and not drive.packed.groups[end.group].prescribed
        ]
        mobility = sum((lever * end.factor) ** 2 / inertias[end.group] for end, lever in free)
        rate = math.sqrt(max(layout.tangent_stiffness(spring), 0.0) * mobility)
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
        for cell in drive.packed.inputs:
            if not math.isfinite(memory[cell]) or abs(memory[cell]) > 1e12:
                return (
                    cell.row.owner,
                    "its value is no longer finite",
                    "Look for a division by zero or a runaway in its formula.",
                )
        remedy = "Check its inertia, and the signs and sizes of what acts on it."
        return drive.packed.owner_of_state(solution.culprit), "its motion grows or changes without bound", remedy
    row = drive.packed.image.row_at(solution.culprit)
    if row in drive.failures:
        return row.owner, *drive.failures[row]()
    if reason := drive.layout.tape.requirements.get(row):
        return row.owner, *reason
    if isinstance(row, Instruction):
        remedy = "For a resistance that reverses with the speed, use a friction part. Otherwise smooth the switch."
        return row.owner, "a switch in its formula flips back and forth without end", remedy
    return row.owner, "it switches back and forth without end", "Add some damping, or an elastic part, next to it."
