"""Evaluates a drive's graph at one state."""

from solvers.drive.rows import System
from solvers.graph.interpreter import interpret
from solvers.jit import inlined, kernel
from solvers.lanes import call
from solvers.memory import Floats
from solvers.ode.problem import Purpose


@inlined
def load_state(system: System, time: float, state: Floats) -> None:
    whole, memory = system.whole[0], system.memory
    memory[whole.time] = time
    for index in range(whole.states):
        memory[whole.time + 1 + index] = state[index]


@kernel
def run_program(system: System, purpose: int) -> None:
    whole, programs, memory = system.whole[0], system.programs, system.memory
    if purpose == Purpose.SETTLE:
        interpret(programs.settling, memory, system.tables)
    elif purpose == Purpose.SLOPES:
        interpret(programs.slopes, memory, system.tables)
    elif whole.rates_code:
        code = whole.rates_code if purpose == Purpose.RATES else whole.observing_code
        call(code, memory, memory, memory, memory, memory)
    else:
        interpret(programs.rates if purpose == Purpose.RATES else programs.observing, memory, system.tables)


@inlined
def fill_rates(system: System, rates: Floats) -> None:
    for index, cell in enumerate(system.programs.rate_cells):
        rates[index] = system.memory[cell]


def evaluate(system: System, time: float, state: Floats, rates: Floats, purpose: int) -> None:
    load_state(system, time, state)
    run_program(system, purpose)
    fill_rates(system, rates)
