"""The values in cases/expected.csv were computed without this program; its column `basis` says how."""

from collections import defaultdict

import numpy as np
import pytest

from main import main
from tests.support import CASES, read_csv

RUNS = defaultdict(list)
for case, study, changes, *expectation in read_csv(CASES / "expected.csv")[1:]:
    RUNS[case, study, changes].append(expectation)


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


@pytest.mark.parametrize(("case", "study", "changes"), RUNS)
def test_case(case, study, changes, tmp_path):
    settings = [word for change in changes.split("; ") if change for word in ("--set", change)]
    arguments = ["run", str(CASES / f"{case}.toml"), "--study", study, "--units", "si", "--out", str(tmp_path)]
    assert main([*arguments, *settings]) == 0
    for quantity, take, value, tolerance, _basis in RUNS[case, study, changes]:
        limit = abs(float(value)) * float(tolerance[:-1]) / 100 if tolerance.endswith("%") else float(tolerance)
        assert measure(tmp_path, study, quantity, take) == pytest.approx(float(value), abs=limit, rel=0), quantity
