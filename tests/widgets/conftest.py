import pytest

from tests.widgets.user import User


@pytest.fixture
def user(qtbot, tmp_path):
    user = User(qtbot, tmp_path)
    yield user
    user.leave()
    log = tmp_path / "state" / "faults.log"
    assert not log.exists(), log.read_text()
