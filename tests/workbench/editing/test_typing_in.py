import pytest

from workbench import ModelError
from workbench.editing.pasting import pasted_rows
from workbench.editing.typing_in import scrubbed, typed


@pytest.mark.parametrize(
    ("text", "raw"), [("12,5", "12.5 mm"), ("3 ft", "3 ft"), ("= a", "= a"), ("throw", "= throw"), (" ", None)]
)
def test_typed_values(text, raw):
    assert typed(text, "mm", {"throw"}) == raw


def test_scrubbing_gives_round_numbers_and_only_a_signed_value_crosses_zero():
    assert scrubbed(8, 50) == 13.2
    assert 0 < scrubbed(8, -900) < 0.01
    assert scrubbed(8, -100, signed=True) == -2


@pytest.mark.parametrize(
    "text",
    [
        "0\t1.5\n2\t3\n",
        "0;1,5\r\n\r\n2;3",
        "0,1.5\n2,3",
        "0 1,5\n2 3",
        "Title\ntime\ttorque\n0\t1,5\t\n2\t3\t",
    ],
)
def test_pasted_rows(text):
    assert pasted_rows(text, ["s", "N*m"]) == [["0 s", "1.5 N*m"], ["2 s", "3 N*m"]]


def test_units_in_pasted_headings_count():
    assert pasted_rows("t [ms]\tM (kN·m)\n5\t2", ["s", "N*m"]) == [["5 ms", "2 kN·m"]]
    with pytest.raises(ModelError, match="Line 2"):
        pasted_rows("0\t1\n5", ["s", "N*m"])
