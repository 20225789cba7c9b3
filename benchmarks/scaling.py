"""The time and the memory of a transient with ten times the bodies, or ten times the duration."""

import sys
import tracemalloc
from collections.abc import Callable

from benchmarks.timing import at_most, best_times
from solvers.drive.equations import equations_of
from workbench.model.document import Document
from workbench.model.model import Model


def chain(bodies: int, seconds: int) -> Callable[[], object]:
    """It is shaken all through the run, so its work does not die away. Each run is the first of its shape."""
    lines = [
        f'format = 1\nstudies.run = {{ type = "transient", duration = "{seconds} s", step = "1 ms" }}\n[parts]',
        'shake = { type = "torque", on = "j0", amplitude = "100 N*m", frequency = "30 Hz" }',
        *(f'j{body} = {{ type = "inertia", inertia = "0.1 kg*m^2" }}' for body in range(bodies)),
        *(
            f's{body} = {{ type = "shaft", between = ["j{body - 1}", "j{body}"], stiffness = "10 kN*m/rad" }}'
            for body in range(1, bodies)
        ),
    ]
    document = Document.from_text("\n".join(lines))

    def work() -> None:
        equations_of.cache_clear()
        model = Model(document)
        model.run("run")
        model.machine.drive.packed.equations.code.wait()

    return work


def peak_memory(work: Callable[[], object]) -> int:
    """The kernels allocate nothing. What LLVM takes while it compiles is not seen."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    runs = {"base": chain(100, 2), "bodies": chain(1000, 2), "duration": chain(100, 20)}
    seconds, status = best_times(runs, rounds=5), 0
    for name in ("bodies", "duration"):
        status |= at_most(f"Ten times the {name}, time", seconds[name] / seconds["base"], 12)
        status |= at_most(f"Ten times the {name}, memory", peak_memory(runs[name]) / peak_memory(runs["base"]), 12)
    return status


if __name__ == "__main__":
    sys.exit(main())
