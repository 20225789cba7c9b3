import pytest

from tests.widgets.user import User


@pytest.fixture
def user(qtbot, tmp_path):
    user = User(qtbot, tmp_path)
    yield user
    user.leave()
    assert not (tmp_path / "state" / "faults.log").exists()
