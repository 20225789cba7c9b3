"""The plots that show a linkage."""

import math

from workbench.parts.linkage.part import Linkage
from workbench.results.presentation import Plot

_MOST_CURVES = 3


def default_plots(name: str, linkage: Linkage, across: str, effort: str = "torque") -> list[Plot]:
    """The motion of the last link that the frame holds, the input's effort, and the pins' forces."""
    skeleton = linkage.skeleton
    order = [link for group in linkage.structure.groups for link in group.links]
    guided = [link for link in order if (guide := skeleton.links[link].guide) and guide.carrier == "frame"]
    pivoted = [link for link in order if skeleton.links[link].points.keys() & skeleton.shapes[0].points.keys()]
    output = max([*guided, *pivoted] or order, key=order.index) if len(skeleton.inputs) == 1 else order[-1]
    motion = f"{name}.{output}.angle", f"{name}.{output}.speed"
    if guide := skeleton.links[output].guide:
        axis = "x" if abs(math.cos(guide.direction)) > 0.5 else "y"
        motion = f"{name}.{output}.travel", f"{name}.{next(iter(skeleton.links[output].points))}.v{axis}"
    if not (linkage.loads or linkage.springs or any(shape.mass or shape.inertia for shape in skeleton.shapes)):
        point = [point for point in skeleton.links[output].points if point not in skeleton.shapes[0].points][-1:]
        return [Plot(across, motion), *(Plot(across, (f"{name}.{p}.ax", f"{name}.{p}.ay")) for p in point)]
    pins = [f"{name}.{point}.force" for point, holders in skeleton.holders.items() if len(holders) > 1]
    return [Plot(across, motion), Plot(across, (f"{name}.{effort}",)), Plot(across, tuple(pins[:_MOST_CURVES]))]


def further_plots(name: str, linkage: Linkage) -> dict[str, Plot]:
    def in_plane(signal: str) -> Plot:
        return Plot(f"{name}.{signal}x", (f"{name}.{signal}y",))

    holders = linkage.skeleton.holders
    plots = {f"Polar load diagram of {name}.{p}": in_plane(f"{p}.f") for p, links in holders.items() if len(links) > 1}
    plots[f"Polar diagram of {name}'s shaking force"] = in_plane("shaking.f")
    return plots | {f"Path of {name}.{p}": in_plane(f"{p}.") for p, links in holders.items() if "frame" not in links}
