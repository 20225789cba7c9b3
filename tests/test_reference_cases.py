import pytest

from tests.reference_cases import RUNS, outcomes


@pytest.mark.parametrize(("case", "study", "changes"), RUNS)
def test_case(case, study, changes, tmp_path):
    for wanted, ours in outcomes(case, study, changes, tmp_path):
        assert ours == pytest.approx(float(wanted.value), abs=wanted.allowance, rel=0), wanted.quantity
