from PySide6.QtWidgets import QApplication


def test_tree_commands(user):
    user.select("parts", "rolling")
    user.press("Ctrl+D")
    assert "rolling2.force" in user.runner.result
    user.press("Ctrl+K")
    assert "rolling2.force" not in user.runner.result
    user.press("Del")
    assert user.value("parts", "rolling2") is None
    user.press("F2")
    user.type_into(QApplication.focusWidget(), "rotor")
    assert "is taken" in user.window.banner.message.text()
