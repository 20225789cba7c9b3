import pytest
from PySide6.QtWidgets import QAbstractButton


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_docks_buttons_stand_out_and_work(user, theme):
    user.window.context.preferences["theme"] = theme
    dock = user.window.docks["Editor"]
    floating, closing = (dock.findChild(QAbstractButton, f"qt_dockwidget_{name}button") for name in ("float", "close"))
    for button in (floating, closing):
        image = dock.grab(button.geometry()).toImage()
        shades = [image.pixelColor(x, y).lightness() for x in range(image.width()) for y in range(image.height())]
        assert max(shades) - min(shades) > 90
    user.click(closing)
    assert not dock.isVisible()
    dock.show()
    user.click(floating)
    assert dock.isFloating()
