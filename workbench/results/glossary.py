"""The plain words for signals and figures. A name that is not here says what it is, once its underscores are gone."""

from collections.abc import Mapping

WEIGHT = "weight"  # stands for the type of a load that pulls one way, whichever way its body moves

_LOSSY = {"power": "power lost"}
_GEARING = _LOSSY | {"torque": "output torque", "force": "output force"}
_RUBBING = _LOSSY | {"loss": "energy lost as heat", "heat": "heat made so far"}
_DAMPED = {"loss": "energy lost in damping"}
_LOAD = {"power": "power taken", "torque": "resisting torque", "force": "resisting force"}

# By the type of the part, and what follows the part's name.
OF_MOTORS = {"power": "shaft power", "work": "work done at the shaft", "loss": "energy lost in the windings"}
OF_TYPES: Mapping[str, Mapping[str, str]] = {
    **dict.fromkeys(("gear", "wheel", "worm", "screw", "planetary"), _GEARING),
    **dict.fromkeys(("friction", "brake", "clutch", "lugre_friction"), _RUBBING),
    **dict.fromkeys(("shaft", "spring", "maxwell", "stop"), _DAMPED),
    **{source: {"power": "power put in"} for source in ("torque", "force", "pneumatic_cylinder")},
    "load": _LOAD | {"loss": "work done against it"},
    WEIGHT: _LOAD | {"loss": "lifting or process work", "power": "lifting or process power"},
    "mass": {"loss": "energy lost in landing", "floor_force": "force from the floor"},
    "rope": _LOSSY | {"force": "tension"},
    "belt_drive": _LOSSY | {"force": "force transmitted", "shaft_load": "load on each shaft"},
    "belt_loop": {"loss": "energy lost in damping and resistance"},
    "signal": {"output": "value"},
    "cardan": {"torque": "output torque", "speed_ratio": "output speed over input speed"},
    "motion": {"torque": "torque needed", "force": "force needed", "power": "power needed"},
    "pendulum": {
        "angle": "swing angle",
        "speed": "swing speed",
        "position": "horizontal position",
        "sway": "horizontal sway",
        "force": "rope tension",
        "length": "rope length",
        "power": "hoisting power",
        "work": "hoisting work",
    },
    "converter": {
        "power": "power from the DC link",
        "work": "net energy from the supply",
        "loss": "energy lost, with the resistor's",
        "current": "RMS current",
        "voltage": "RMS line voltage",
        "reference": "ramped reference",
        "error": "control error",
        "trip": "peak DC voltage, against its trip",
    },
    "pid": {"error": "control error", "integral": "integral action"},
    "linkage": {
        "torque": "input torque needed",
        "force": "input force needed",
        "inertia": "inertia referred to the input",
        "loss": "energy taken by loads and friction",
        "shaking.fx": "shaking force along x",
        "shaking.fy": "shaking force along y",
        "mobility": "degrees of freedom",
    },
    "journal_bearing": _LOSSY
    | {
        "film": "film thickness",
        "attitude": "attitude angle",
        "eccentricity": "eccentricity ratio",
        "sommerfeld": "Sommerfeld number",
        "x": "journal's x",
        "y": "journal's y",
    },
    "bearing_life": {"life": "rating life L10", "turns": "rating life in turns"},
    "rope_safety": {"factor": "safety factor"},
    "shaft_fatigue": {"damage": "fatigue damage"},
    "sway": {"angle": "swing angle"},
}

# By the whole name, where it is of no part.
OF_STUDIES: Mapping[str, str] = {
    "energy.kinetic": "kinetic energy",
    "energy.potential": "potential energy",
    "energy.stored": "gain in stored energy",
    "energy.total_work": "work put in by all sources",
    "energy.total_loss": "energy lost or taken by loads",
    "energy.error": "error of the energy balance",
    "checks.utilisation": "utilisation of the worst check",
    "checks.pass_rate": "share of runs that pass",
    "residual": "residual swing",
    "residual.with": "residual swing with shaping",
    "residual.without": "residual swing without shaping",
    "residual.worst": "worst residual swing",
    "fluctuation.with": "speed fluctuation with the flywheel",
    "fluctuation.without": "speed fluctuation without the flywheel",
    "flywheel.estimate": "flywheel: estimated inertia",
    "without.amplitude": "amplitude without the absorber",
    "up.amplitude": "amplitude, sweeping up",
    "down.amplitude": "amplitude, sweeping down",
    "jump.low": "lower jump frequency",
    "jump.high": "upper jump frequency",
    "band.low": "lowest speed that locks",
    "band.high": "highest speed that locks",
    "margin.least": "least margin from resonance",
    "life.time": "life in running time",
    "life.cycles": "life in cycles",
    "clearance.growth": "growth of the clearance",
    "growth": "each joint's growth of clearance",
    "steady.amplitude": "steady running: amplitude",
    "steady.speed": "steady running: speed",
    "steady.ripple": "steady running: ripple",
    "run.speed": "speed in the run",
    "step.response": "step response",
    "step.time": "time after the step",
    "double_s.least": "double s: least residual ratio",
    "loop.amplitude": "open loop: gain",
    "loop.phase": "open loop: phase",
    "loop.unwrapped_phase": "open loop: unwrapped phase",
    "closed.amplitude": "closed loop: gain",
    "closed.phase": "closed loop: phase",
    "nyquist.x": "open loop: real part",
    "nyquist.y": "open loop: imaginary part",
    "crossover": "crossover frequency",
    "phase_crossover": "phase crossover frequency",
    "fit.r_squared": "fit: R²",
    "passed": "share of the shock passed on",
    "passes": "passes its checks",
    "failed": "could not be solved",
    "share_below": "share of runs below",
    "motors.passing": "motors that pass",
    "designs.passing": "designs that pass",
    "hersey_number": "Hersey number",
}

# By any one piece of a name.
OF_PIECES: Mapping[str, str] = {
    "output_power": "power carried to the output",
    "lost_power": "power lost",
    "mean_lost_power": "mean power lost",
    "load_power": "power taken by loads",
    "resistance_power": "power taken by resistance",
    "loss": "energy lost",
    "work": "work done",
    "copper_loss": "power lost in the windings",
    "d_current": "peak d-axis current",
    "q_current": "peak q-axis current",
    "run_up_time": "run-up time",
    "stop_energy": "greatest heat of one stop",
    "grip": "share of the grip used",
    "tight_force": "tight side's tension",
    "slack_force": "slack side's tension",
    "strain_share": "share of the strain energy",
    "shape": "mode shape",
    "factor_needed": "factor on its torque to pass resonance",
    "speed_unshaped": "speed without shaping",
    "angle_unshaped": "angle without shaping",
    "min_film": "least film thickness",
    "min_film_angle": "angle of the thinnest film",
    "max_pressure": "greatest pressure",
    "peak_pv": "peak pressure × speed",
    "lower_depth": "depth of wear on the lower face",
    "upper_depth": "depth of wear on the upper face",
    "coriolis": "Coriolis acceleration",
    **{axis: f"{axis} position" for axis in "xy"},
    **{
        f"{letter}{axis}{tail}": f"{axis} {quantity}{tail.replace('_', ' ')}"
        for letter, quantity in (("v", "velocity"), ("a", "acceleration"), ("f", "force"))
        for axis in "xy"
        for tail in ("", "_analogue")
    },
}

# By what a study adds to the name of a signal or a figure.
OF_ENDINGS: Mapping[str, str] = {
    "max": "maximum",
    "min": "minimum",
    "rms": "RMS",
    "final": "final value",
    "peak": "peak",
    "mean": "mean",
    "amplitude": "amplitude",
    "phase": "phase",
    "max_at": "place of the maximum",
    "least": "least of all runs",
    "greatest": "greatest of all runs",
    "deviation": "standard deviation",
    "p5": "5th percentile",
    "p95": "95th percentile",
    "influence": "share of the scatter",
}

# Pieces that are written otherwise in a sentence.
SPELLINGS: Mapping[str, str] = {"rms": "RMS", "dc": "DC", "grubin": "Grubin's", "hurwitz": "Hurwitz"}
