"""The disk and other programs misbehave, and nothing is lost."""

import errno
import os

from PySide6.QtWidgets import QPushButton

from tests.widgets.user import User


def saved(user):
    user.will_answer("crane.toml")
    user.press("Ctrl+S")
    return user.folder / "crane.toml"


def notice(user):
    for _ in range(2):
        user.window.files.watch.look()
    user.settle()
    return user.window.banner.message.text()


def choose(user, text):
    user.click(next(b for b in user.window.banner.findChildren(QPushButton) if b.text() == text and b.isVisible()))


def test_a_file_changed_on_disk_is_offered_and_can_be_undone(user):
    path = saved(user)
    assert notice(user) == ""
    user.enter("mass", "25")
    path.write_text(path.read_text().replace('"8 m"', '"11 m"'))
    assert "changed by another program" in notice(user)
    choose(user, "Load it")
    assert (user.value("parts", "load", "length"), user.session.modified) == ("11 m", False)
    assert user.runner.is_current
    user.press("Ctrl+Z")
    assert user.value("parts", "load", "mass") == "25 t"


def test_a_second_copy_does_not_overwrite_the_first_unasked(user, qtbot):
    path, other = saved(user), User(qtbot, user.folder)
    assert other.window.files.open(path)
    other.session.set_value(("parts", "load", "length"), "11 m")
    assert other.window.files.save()
    other.leave()
    user.enter("mass", "25")
    user.will_answer("Cancel")
    user.press("Ctrl+S")
    assert "changed by another program" in user.messages[0]
    assert '"11 m"' in path.read_text()
    assert user.session.modified


def test_a_deleted_file_counts_as_unsaved_work(user):
    saved(user).unlink()
    assert "no longer there" in notice(user)
    assert user.session.modified
    user.press("Ctrl+S")
    assert not user.window.banner.isVisible()


def test_recovered_work_does_not_overwrite_a_later_change(user):
    path = saved(user)
    user.enter("mass", "25")
    user.window.files.recovery.keep()
    (draft,) = (user.folder / "state" / "recovery").glob("*.json")
    kept = draft.read_bytes()
    user.leave()
    draft.write_bytes(kept)
    path.write_text(path.read_text().replace('"8 m"', '"11 m"'))
    user.start()
    choose(user, "Recover")
    assert "changed by another program" in user.window.banner.message.text()
    assert user.window.files.watch.differs


def test_a_full_disk_leaves_the_old_file_and_says_so(user, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = (path := saved(user)).read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    user.enter("mass", "25")
    user.will_answer("Ok")
    user.press("Ctrl+S")
    assert "No space left" in user.messages[0]
    assert (path.read_bytes(), user.session.modified) == (before, True)
    assert not user.window.files.recovery.keep()
    assert "No recovery copy" in user.window.banner.message.text()
    assert list(user.folder.rglob("*.tmp")) == []


def test_damaged_preferences_are_reported(user):
    user.leave()
    (user.folder / "state" / "preferences.json").write_bytes(b'{"units": \xff')
    user.start()
    assert "cannot be read" in user.window.banner.message.text()
    assert user.runner.is_current
