import pytest
from PySide6.QtGui import QColor, QIcon

from resources import icon_paths
from widgets.common.icons import icon
from widgets.common.theme import apply_theme, current_theme


def luminance(colour):
    """As the Web Content Accessibility Guidelines define it, with their 0.05 added."""
    red, green, blue = (c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour.getRgbF()[:3])
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05


@pytest.mark.parametrize("mode", [QIcon.Mode.Normal, QIcon.Mode.Selected])
def test_an_icon_follows_the_theme_and_stands_out_on_each_of_its_backgrounds(qapp, mode):
    icons = {name: icon(name) for name in icon_paths()}
    for theme in ("dark", "light"):
        apply_theme(theme)
        backs = [luminance(QColor(getattr(current_theme(), own))) for own in ("window", "paper", "selection")]
        for name, own in icons.items():
            picture = own.pixmap(20, mode).toImage()
            ink = max((picture.pixelColor(x, y) for x in range(20) for y in range(20)), key=QColor.alpha)
            assert ink.alpha() > 200, name
            assert all(max(luminance(ink) / back, back / luminance(ink)) >= 3 for back in backs), (theme, name)
