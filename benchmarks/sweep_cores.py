"""A sweep on two cores against one, and its memory with ten times the runs."""

import sys
from functools import partial

import workbench
from benchmarks.scaling import peak_memory
from benchmarks.timing import at_least, at_most, best_times
from resources import examples
from workbench.studies.design.workers import workers


def sweep(runs: int, cores: int) -> None:
    vary = {"parts.load.length": {"from": "4 m", "to": "20 m", "count": runs}}
    model = workbench.load(examples()[0].path).changed(
        {"studies.all": {"type": "sweep", "study": "travel", "vary": vary}}
    )
    with workers(cores):
        model.run("all")


def main() -> int:
    sweep(8, 1)
    one, two = (best_times({"": partial(sweep, 1500, cores)}, rounds=1)[""] for cores in (1, 2))
    print(f"1,500 runs of the bridge crane take {one:.1f} s on one core, and {two:.1f} s on two, with their start.")
    few, many = (peak_memory(partial(sweep, runs, 1)) for runs in (20, 200))
    return at_least("Sweep on two cores", one / two, 1.4) | at_most("Sweep, ten times the runs, memory", many / few, 2)


if __name__ == "__main__":
    sys.exit(main())
