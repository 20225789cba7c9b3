"""An output that follows its input through given pairs, or that makes a stroke with a given time ratio."""

import math

import numpy as np

from solvers.memory import Floats
from solvers.synthesis.designs import Bounds, Designs, Found, rms


def through_pairs(inputs: Floats, outputs: Floats, frame: float, bounds: Bounds) -> Found:
    """By Freudenstein's equation. A rocker is pivoted at x = `frame`; a slider's travel is its x.

    A link that comes out negative stands half a turn from its given angle.
    """
    ones, cosines = np.ones_like(inputs), np.cos(inputs)
    with np.errstate(all="ignore"):
        if bounds.slides:  # s² = 2a·s·cos φ + 2a·e·sin φ + b² − a² − e²
            k = np.linalg.lstsq(np.column_stack([outputs * cosines, np.sin(inputs), ones]), outputs**2)[0]
            crank, offset = k[0] / 2, k[1] / k[0]
            coupler, rocker, far, ends = (
                np.sqrt(k[2] + crank**2 + offset**2),
                1 + 0j,
                1j * offset,
                outputs + 1j * offset,
            )
        else:  # cos(φ − ψ) = (d/a)·cos ψ − (d/c)·cos φ + (a² − b² + c² + d²)/(2ac)
            k = np.linalg.lstsq(np.column_stack([np.cos(outputs), -cosines, ones]), np.cos(inputs - outputs))[0]
            crank, arm = frame / k[0], frame / k[1]
            coupler, rocker, far = np.sqrt(crank**2 + arm**2 + frame**2 - 2 * crank * arm * k[2]), abs(arm), frame + 0j
            ends = far + arm * np.exp(1j * outputs)
        angles = np.tile(inputs + (math.pi if crank < 0 else 0.0), (2, 1))
        designs = Designs(0j, abs(crank), coupler, rocker, far, np.array([[1.0], [-1.0]]), angles, 0j).only(slice(None))
        pins, turns = designs.pins(angles)
        reached = pins + coupler * turns
        errors = rms(reached - ends if bounds.slides else np.angle((reached - far) / (ends - far)))
    best = [int(np.nan_to_num(errors, nan=np.inf).argmin())]
    return bounds.admitted(designs.only(best), errors[best])


def with_time_ratio(ratio: float, stroke: float, rocker: float, bounds: Bounds) -> Found:
    """`stroke` is a slider's travel, or a rocker's swing.

    At its ends the crank and the coupler are in line, so the pivot sees the two at the angle π(ratio − 1)/(ratio + 1).
    """
    half = stroke / 2 if bounds.slides else rocker * math.sin(stroke / 2)
    seen = math.pi * (ratio - 1) / (ratio + 1)
    lengths = np.tile(1 + np.geomspace(1e-2, 30, 400), 2)[:, None]  # of the coupler, in cranks
    sides = np.repeat([1.0, -1.0], 400)[:, None]
    crank = 2 * half / np.sqrt((lengths - 1) ** 2 + (lengths + 1) ** 2 - 2 * (lengths**2 - 1) * math.cos(seen))
    folded, stretched = crank * (lengths - 1), crank * (lengths + 1)
    along = (folded**2 - stretched**2) / (4 * half)
    pivot = along + 1j * sides * np.sqrt(np.maximum(folded**2 - (along + half) ** 2, 0.0))
    ends = np.array([-half, half])
    angles = np.angle((ends - pivot) * [-1, 1])
    far = 0j if bounds.slides else -1j * rocker * math.cos(stroke / 2)
    own = Designs(0j, crank, crank * lengths, 1 + 0j if bounds.slides else rocker, far - pivot, 1.0, angles, 0j)
    branches = own.branches(own.pins(angles)[0], ends - pivot)
    designs = own._replace(branch=branches[:, :1]).only(np.ptp(branches, axis=1) == 0)
    return bounds._replace(turns_fully=True).admitted(designs, np.zeros(len(designs.angles)))
