"""The energy balance of a transient."""

from typing import TYPE_CHECKING

from workbench.parts.assembly import Assembly
from workbench.quantities import kinds
from workbench.results.result import Figure

if TYPE_CHECKING:
    from solvers.ode.integrator import Solution

_LEAST_ENERGY = 1e-9  # J; at rest the balance is all rounding


def energy_figures(drive: Assembly, solution: "Solution") -> dict[str, Figure]:
    """Work put in = losses + the gain in stored energy. The error is the imbalance over the largest energy involved."""
    figures = dict[str, Figure]()
    totals = {"work": 0.0, "loss": 0.0, "stored": 0.0}
    largest = _LEAST_ENERGY
    integrals = solution.tallies.integral.tolist()
    for account in drive.accounts:
        channel = drive.channels[account.term]
        energy = integrals[channel] if account.is_power else float(solution.final[channel] - solution.first[channel])
        name = f"{account.part}.{account.side}"
        figures[name] = Figure(kinds.ENERGY, energy + (figures[name].value if name in figures else 0.0))
        side = "work" if energy < 0 else account.side  # a load that overhauls the drive does work on it
        totals[side] += energy if side == account.side else -energy
        largest = max(largest, abs(energy))
    for form in (drive.layout.kinetic_energy, drive.layout.potential_energy):
        channel = drive.channels[form]
        totals["stored"] += float(solution.final[channel] - solution.first[channel])
        largest = max(largest, float(solution.tallies.max[channel]), -float(solution.tallies.min[channel]))
    imbalance = totals["work"] - totals["loss"] - totals["stored"]
    figures |= {f"energy.total_{side}": Figure(kinds.ENERGY, totals[side]) for side in ("work", "loss")}
    figures["energy.stored"] = Figure(kinds.ENERGY, totals["stored"])
    figures["energy.error"] = Figure(kinds.RATIO, abs(imbalance) / largest)
    return figures
