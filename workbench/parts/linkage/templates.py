"""Linkages to start from."""

from typing import Any


def _at(x: float, y: float = 0) -> list[str]:
    return [f"{x} mm", f"{y} mm"]


def _bar(pins: str, length: float, **more: Any) -> dict[str, Any]:
    """A uniform bar of 4 kg to the metre."""
    return {"pins": list(pins), "length": f"{length} mm", "mass": f"{length / 250:g} kg", "uniform": True, **more}


def _slider(pin: str, on: str, mass: float, y: float = 0, direction: float = 0) -> dict[str, Any]:
    return {
        "pins": [pin],
        "mass": f"{mass} kg",
        "slides": {"on": on, "through": _at(0, y), "direction": f"{direction} deg"},
    }


TEMPLATES: dict[str, dict[str, Any]] = {
    "Four-bar": {
        "input": "crank",
        "frame": {"O": _at(0), "C": _at(300)},
        "sketch": {"B": _at(290, 200)},
        "links": {
            "crank": _bar("OA", 100),
            "coupler": _bar("AB", 280, points={"P": _at(140, 90)}),
            "rocker": _bar("CB", 200),
        },
    },
    "Slider-crank": {
        "input": "crank",
        "frame": {"O": _at(0)},
        "sketch": {"B": _at(380)},
        "links": {"crank": _bar("OA", 80), "rod": _bar("AB", 300), "slider": _slider("B", "frame", 5)},
    },
    "Slotted link": {
        "input": "crank",
        "frame": {"O": _at(0, 250), "B": _at(0)},
        "sketch": {"C": _at(170, 420)},
        "links": {"crank": _bar("OA", 100), "lever": _bar("BC", 450), "block": _slider("A", "lever", 0.5)},
    },
    "Scotch yoke": {
        "input": "crank",
        "frame": {"O": _at(0)},
        "links": {
            "crank": _bar("OA", 80),
            "yoke": _slider("B", "frame", 5, -140),
            "block": _slider("A", "yoke", 0.5, 0, 90),
        },
    },
    "Empty linkage": {"frame": {}, "sketch": {}},
}
