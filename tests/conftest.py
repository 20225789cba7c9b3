import os

import pytest
from hypothesis import settings

from solvers.precompile import EVERYTHING, precompile

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_sessionstart():
    precompile(EVERYTHING, lambda _: None)


@pytest.fixture(autouse=True)
def private_state(tmp_path, monkeypatch):
    monkeypatch.setenv("DRIVE_WORKBENCH_STATE", str(tmp_path / "state"))
