"""What an edit costs without the window: a changed number, a sweep's point, and a part that changes the shape.

python -m benchmarks.edits CHECKOUT times the first two against another checkout, in turns.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import workbench
from benchmarks.timing import at_least, at_most
from resources import examples
from workbench.studies.transient import Transient

ROOT = Path(__file__).parent.parent
# It uses the public API alone, so it runs in any release. The affinity keeps a sweep on one core.
_SERVER = """
import os, sys, time, workbench
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
crane = workbench.load(sys.argv[1])
lengths = {"parts.load.length": {"from": "4 m", "to": "16 m", "count": 200}}
study = {"type": "sweep", "study": "travel", "vary": lengths, "record": ["load.angle.max"]}
sweep = crane.changed({"studies.s": study})
works = {"edit": lambda: crane.changed({"parts.load.length": "9 m"}).run("travel"), "sweep": lambda: sweep.run("s")}
for line in sys.stdin:
    times, end = [], time.perf_counter() + 0.2
    while (start := time.perf_counter()) < end:
        works[line.strip()]()
        times.append(time.perf_counter() - start)
    print(min(times), flush=True)
"""


def crane_times(checkouts: list[Path]) -> dict[str, list[float]]:
    command = [sys.executable, "-c", _SERVER, str(ROOT / "tests/cases/bridge-crane-static.toml")]
    pipe = subprocess.PIPE
    servers = [subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True) for folder in checkouts]

    def timed(server: "subprocess.Popen[str]", work: str) -> float:
        print(work, file=server.stdin, flush=True)
        return float(next(server.stdout or iter(())))

    rounds = {
        work: [[timed(own, work) for own in servers] for _ in range(n)] for work, n in (("edit", 30), ("sweep", 6))
    }
    for server in servers:
        server.communicate()
    return {work: list(map(min, zip(*times, strict=True))) for work, times in rounds.items()}


def new_shape_delays() -> dict[str, float]:
    """To the first result, after a load is added to each example that opens on a transient."""
    delays = {}
    for example in examples():
        model = workbench.load(example.path)
        name, study = next(iter(model.machine.studies.items()))
        if isinstance(study, Transient) and len(model.machine.drive.bodies) > 1:
            model.run(name)
            body, axis = model.machine.drive.bodies[1]
            level = {"torque": "1e-6 N*m"} if axis.value == "inertia" else {"force": "1e-6 N"}
            start = time.perf_counter()
            model.changed({"parts.added": {"type": "load", "on": body, **level}}).run(name)
            delays[example.name] = time.perf_counter() - start
    return delays


def main(others: list[str]) -> int:
    status = 0
    for (work, (ours, *theirs)), required in zip(crane_times([ROOT, *map(Path, others)]).items(), (3, 4), strict=True):
        print(f"Bridge crane, {work}: {1e3 * ours:.3g} ms")
        for other, seconds in zip(others, theirs, strict=True):
            status |= at_least(f"Bridge crane, {work}, against {other}", seconds / ours, required)
    delays = new_shape_delays()
    slowest = max(delays, key=delays.__getitem__)
    print(f"First result after adding a part, median: {1e3 * statistics.median(delays.values()):.3g} ms")
    return status | at_most(f"First result after adding a part, slowest ({slowest})", delays[slowest], 0.2, "s")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
