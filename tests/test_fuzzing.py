"""Whatever is read, the answer is a value or a ModelError. FUZZ_ROUNDS and FUZZ_SEED make longer, other runs."""

import copy
import math
import os
import random
from contextlib import suppress

import numpy as np
import openpyxl
import pytest

from resources import examples
from tests.support import model_of
from workbench import Model, ModelError, SolverError
from workbench.editing.importing import SERIES
from workbench.model.document import Document
from workbench.quantities.quantity import read_quantity
from workbench.results.checks import Standing
from workbench.sheets.choices import Answers
from workbench.sheets.table import read_table

ROUNDS = float(os.environ.get("FUZZ_ROUNDS", 1))
SIGNS = "0 1 -1 2,5 1,500 1e308 1e-320 9e99999 nan inf . , ; e E ^ ** * / % ( ) [ ] { } = == < ² ⁻¹ · ° # ' \\ _ - +"
WORDS = "m kg rpm Hz N*m 1/min degC Н·м furlong dB time pi p if else and not sqrt( log( min( mod( round( tan( exp("
PIECES = [*SIGNS.split(), *WORDS.split(), *' \t\n\r"\0\xa0\ufeff٣１', "9" * 400, "(" * 60]
ODD_VALUES = [0, -1, 1, 3, 0.5, 1e-300, 1e29, math.nan, math.inf, 10**30, True, "", "x", "ground", "= 1/0", [], {}]
ODD_VALUES += [[[]], [1, 2], ["ground", "ground"], [{}], {"a": {"b": 1}}, [["1 s"]], "= time"]


@pytest.fixture
def dice():
    return random.Random(int(os.environ.get("FUZZ_SEED", 0)))


def garbled(text, dice):
    for _ in range(dice.randint(1, 4)):
        at = dice.randint(0, len(text))
        text = (
            text[:at]
            + dice.choice([*PIECES, "", text[dice.randint(0, at) : at][:40]])
            + text[at + dice.choice([0, 0, 1, 5]) :]
        )
    return text


def test_quantities(dice):
    for _ in range(int(3000 * ROUNDS)):
        with suppress(ModelError):
            text = dice.choice(["1,7 kW", "0.32 kg·m²", "2.4e6 lbf*in*s^2", "1 200,5 Н·м/(рад)", "3×10^-2 mm", "5 "])
            assert math.isfinite(read_quantity(garbled(text, dice)).si)


def test_formulas(dice):
    for _ in range(int(500 * ROUNDS)):
        text = dice.choice(
            ["f * sin(time / t) if time < t else 0", "f * max(p, 2)^p % 3", "f * (p and not 1 < p <= 3)", "f*"]
        )
        parts = {
            "m": {"type": "mass", "mass": "1 kg"},
            "push": {"type": "force", "on": "m", "value": f"= {garbled(text, dice)}"},
        }
        assert_runs_or_refuses(model_of(parts, "0.01 s", {"f": "1 N", "t": "1 s", "p": 2}), "run")


def test_model_text(dice, tmp_path):
    for _ in range(int(300 * ROUNDS)):
        text = garbled(dice.choice(examples()).path.read_text(encoding="utf-8"), dice)
        content = text.encode(dice.choice(["utf-8", "utf-8", "utf-16", "cp1251"]), "replace")
        (path := tmp_path / "model.toml").write_bytes(
            content[: dice.choice([None, None, dice.randrange(len(content))])]
        )
        with suppress(ModelError):
            assert all(problem.cause for problem in Model(Document.from_file(path)).machine.problems)


def test_model_values(dice):
    documents = [Document.from_file(example.path) for example in examples()]
    for _ in range(int(200 * ROUNDS)):
        data = copy.deepcopy(dice.choice(documents).data)
        holder, key = dice.choice([*places_in(data.get("parts")), *places_in(data["studies"])])
        old, scale = holder[key], dice.choice(["0", "-1", "1e-12", "1e-3", "1e3", "1e12"])
        is_quantity = isinstance(old, str) and old[:1].isdigit() and dice.random() < 0.7
        holder[key] = f"{scale} {old.partition(' ')[2]}" if is_quantity else copy.deepcopy(dice.choice(ODD_VALUES))
        with suppress(ModelError):
            model = Model(Document(data, ""))
            assert_runs_or_refuses(model, dice.choice(model.study_names), f"{data['title']}: {key} = {holder[key]!r}")


def test_tables(dice, tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1.5, 2])
    book.save(path := tmp_path / "table")
    workbook = path.read_bytes()
    samples = [
        "t [s],M [N*m]\n0,1.5\n1,2\n2,3\n",
        "Title\n\nt;M\ns;Нм\n0;1,5\n1;2\n",
        "a b\n1 2\n3 4\n",
        'n\tP, kW\n"A"\t1\nB\t2\n',
    ]
    for turn in range(int(2000 * ROUNDS)):
        if turn % 20:
            path.write_bytes(
                garbled(dice.choice(samples), dice).encode(dice.choice(["utf-8", "utf-16", "cp1251"]), "replace")
            )
        else:
            at = dice.randrange(len(workbook))
            path.write_bytes(workbook[:at] + dice.randbytes(3) + workbook[at + 3 :])
        with suppress(ModelError):
            table = read_table(path, Answers())
            assert all(len(c.words if c.numbers is None else c.numbers) == table.rows for c in table.columns)
            assert not any(np.isinf(c.numbers).any() for c in table.columns if c.numbers is not None)
            SERIES.raw(table, SERIES.guesses(table))


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


class EnoughError(Exception):
    pass


def assert_runs_or_refuses(model, study, note=""):
    reports = iter(range(25))

    def stop_a_long_run(_):
        if next(reports, None) is None:
            raise EnoughError

    try:
        result = model.run(study, progress=stop_a_long_run)
    except (ModelError, SolverError, EnoughError):
        return
    except Exception as error:
        error.add_note(f"{note}, in {study}")
        raise
    is_unproven = any(check.standing is Standing.NOT_PROVEN for check in result.checks)
    missing = {name for name, own in result.summary.items() if not math.isfinite(own)}
    assert missing <= ({"checks.utilisation"} if is_unproven else set()), f"{note}, in {study}"
    assert not [text for text in [*result.findings, *result.warnings] if {"nan", "inf"} & set(text.split())], note
