"""The values in cases/expected.csv were computed without this program; its column `basis` says how.

Run as `python -m tests.reference_cases`, this writes docs/validation.md.
"""

import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from main import main
from tests.support import CASES, read_csv

PAGE = CASES.parents[1] / "docs" / "validation.md"
INTRODUCTION = """\
<!-- Made by python -m tests.reference_cases. Do not edit. -->

# Validation

Each independent value was computed without this program, by the method in the last column. Our value is read from the
CSV files of `drive-workbench run --units si`, so it is in SI, with frequencies in Hz. The models are in
[tests/cases](../tests/cases), and the tests hold every row to the tolerance in
[expected.csv](../tests/cases/expected.csv). These cases check the solvers, not whether a model suits a real machine:
none of them is a measurement. An `exit` status of 1 is a machine that must not pass.
"""


class Expectation(NamedTuple):
    quantity: str
    take: str
    value: str
    tolerance: str
    basis: str

    @property
    def allowance(self):
        is_share = self.tolerance.endswith("%")
        return abs(float(self.value)) * float(self.tolerance[:-1]) / 100 if is_share else float(self.tolerance)


RUNS = defaultdict(list)
for case, study, changes, *cells in read_csv(CASES / "expected.csv")[1:]:
    RUNS[case, study, changes].append(Expectation(*cells))


def outcomes(case, study, changes, folder):
    """Each expectation of a run, with our value."""
    settings = [word for change in changes.split("; ") if change for word in ("--set", change)]
    arguments = ["run", str(CASES / f"{case}.toml"), "--units", "si", "--out", str(folder)]
    status, rows = main([*arguments, *settings, *(["--study", study] if study else [])]), RUNS[case, study, changes]
    assert status == 0 or any(wanted.take == "status" for wanted in rows)
    return [(w, status if w.take == "status" else measure(folder, study, w.quantity, w.take)) for w in rows]


def measure(folder, study, quantity, take):
    if take == "summary":
        return float({row[0]: row[1] for row in read_csv(folder / f"{study}-summary.csv")}[quantity])
    headings, *rows = read_csv(folder / f"{study}.csv")
    column = [heading.partition(" [")[0] for heading in headings].index(quantity)
    x, y = np.array([[row[0], row[column]] for row in rows], float).T
    how, *at = take.split()
    if how == "row":
        return y[int(at[0]) - 1]
    if how == "at":
        (value,) = y[np.isclose(x, float(at[0]), rtol=0, atol=1e-7)]
        return value
    inside = (x > float(at[0]) - 1e-9) & (x < float(at[1]) + 1e-9) if at else slice(None)
    x, y = x[inside], y[inside]
    return np.trapezoid(y, x) / np.ptp(x) if how == "mean" else getattr(y, how)()


def lines_of(case, study, changes, found):
    setting = f", with `{changes}`" if changes else ""
    for index, (wanted, ours) in enumerate(found):
        title = "" if index else f"{case}{study and ': '}{study}{setting}"
        where = "" if wanted.take == "summary" else f" {wanted.take}"
        yield [title, f"`{wanted.quantity}`{where}", wanted.value, f"{ours:.8g}", wanted.basis]


def page():
    yield INTRODUCTION
    yield "| Case | Quantity | Independent value | Our value | Basis |\n|---|---|---|---|---|"
    for run in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            yield from (f"| {' | '.join(cells)} |" for cells in lines_of(*run, outcomes(*run, Path(folder))))


if __name__ == "__main__":
    PAGE.write_text("\n".join([*page(), ""]), encoding="utf-8", newline="\n")
