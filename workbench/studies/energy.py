"""The energy balance of a transient."""

from typing import TYPE_CHECKING

from workbench.parts.assembly import Assembly
from workbench.quantities import kinds
from workbench.results.result import Summary

if TYPE_CHECKING:
    from solvers.ode.integrator import Solution

_LEAST_ENERGY = 1e-9  # J; at rest the balance is all rounding
_EXTREMES = [f"energy.{form}.{end}" for form in ("kinetic", "potential") for end in ("min", "max")]


def add_energies(figures: Summary, drive: Assembly, solution: "Solution") -> None:
    """Work put in = losses + the gain in stored energy. The error is the imbalance over the largest energy involved."""
    energies: dict[str, float] = {}
    totals, largest = {"work": 0.0, "loss": 0.0}, _LEAST_ENERGY
    integrals, gains = solution.tallies.integral.tolist(), (solution.final - solution.first).tolist()
    for part, side, term, is_power in drive.accounts:
        energy, name = (integrals if is_power else gains)[drive.channels[term.place]], f"{part}.{side}"
        energies[name] = energies.get(name, 0.0) + energy
        if side == "work" and part in drive.fed:
            continue
        acts_as = "work" if energy < 0 else side  # a load that overhauls the drive does work on it
        totals[acts_as] += energy if acts_as == side else -energy
        largest = max(largest, abs(energy))
    stored = sum(
        gains[drive.channels[form.place]] for form in (drive.layout.kinetic_energy, drive.layout.potential_energy)
    )
    largest = max(largest, *[abs(figures.numbers[name]) for name in _EXTREMES])
    energies |= {"energy.total_work": totals["work"], "energy.total_loss": totals["loss"], "energy.stored": stored}
    figures.add(kinds.ENERGY, energies)
    figures.add(kinds.RATIO, {"energy.error": abs(totals["work"] - totals["loss"] - stored) / largest})
