"""Differentiates a term of the tape by time, between its switches."""

from solvers.memory import Cell
from solvers.tape.builder import Tape, Term, Value
from solvers.tape.instructions import Constant, Instruction, Operation


def rate_of(value: Value, time: Term) -> Value:
    """Of a term that depends on time alone."""
    if not isinstance(value, Term):
        return 0.0
    tape, needed = time.tape, {value.cell}
    for step in reversed(tape.instructions):
        if step.cell("value") in needed:
            needed |= {step.first, step.second, step.third}
    rates: dict[Cell, Value] = {time.cell: 1.0}
    for step in [step for step in tape.instructions if step.cell("value") in needed]:
        rates[step.cell("value")] = _chain_rule(
            tape, step, *(rates.get(c, 0.0) for c in (step.first, step.second, step.third))
        )
    return rates.get(value.cell, 0.0)


def _chain_rule(tape: Tape, step: Instruction, da: Value, db: Value, dc: Value) -> Value:
    a, b = (
        cell.row.value if isinstance(cell.row, Constant) else Term(tape, cell) for cell in (step.first, step.second)
    )
    own = Term(tape, step.cell("value"))
    match step.operation:
        case Operation.SELECT:
            return tape.select(a, db, dc)
        case _ if da == 0 and db == 0:
            return 0.0
        case Operation.ADD:
            return da + db
        case Operation.SUBTRACT:
            return da - db
        case Operation.MULTIPLY:
            return da * b + a * db
        case Operation.DIVIDE:
            return (da - own * db) / b
        case Operation.SIN:
            return da * tape.apply(Operation.COS, a)
        case Operation.COS:
            return -da * tape.apply(Operation.SIN, a)
        case Operation.POWER if db == 0:
            return b * da * tape.apply(Operation.POWER, a, b - 1.0) if b != 0 else 0.0
        case Operation.POWER:
            return own * (db * tape.apply(Operation.LOG, a) + b * da / a)
        case Operation.SQRT:
            return 0.5 * da / own
        case Operation.EXP:
            return da * own
        case Operation.LOG:
            return da / a
        case Operation.TANH:
            return da * (1.0 - own * own)
        case Operation.ATAN2:
            return (da * b - a * db) / (a * a + b * b)
        case Operation.LOOKUP:
            return da * Term(tape, step.cell("slope"))
    return 0.0
