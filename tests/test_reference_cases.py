from itertools import islice

import pytest

from tests.reference_cases import PAGE, RUNS, lines_of, outcomes

STALE = "Run python -m tests.reference_cases"
ROWS = [line[2:-2].split(" | ") for line in PAGE.read_text(encoding="utf-8").splitlines() if line.startswith("| ")][1:]
_rows = iter(ROWS)
PUBLISHED = {run: list(islice(_rows, len(expectations))) for run, expectations in RUNS.items()}


@pytest.mark.parametrize(("case", "study", "changes"), RUNS)
def test_case_holds_and_is_published(case, study, changes, tmp_path):
    found = outcomes(case, study, changes, tmp_path)
    for wanted, ours in found:
        assert ours == pytest.approx(float(wanted.value), abs=wanted.allowance, rel=0), wanted.quantity
    lines = zip(found, lines_of(case, study, changes, found), PUBLISHED[case, study, changes], strict=True)
    for (wanted, ours), line, published in lines:
        assert line[:3] + line[4:] == published[:3] + published[4:], STALE
        assert ours == pytest.approx(float(published[3]), abs=wanted.allowance / 10, rel=1e-7), STALE


def test_nothing_else_is_published():
    assert len(ROWS) == sum(map(len, RUNS.values())), STALE
