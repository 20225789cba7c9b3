"""Every study type, in the order of the menus and the reference."""

from workbench.studies.cycle import Cycle
from workbench.studies.design.anti_sway import AntiSway
from workbench.studies.design.checks import AllChecks
from workbench.studies.design.fit import Fit
from workbench.studies.design.motors import MotorSelection
from workbench.studies.design.optimise import Optimise
from workbench.studies.design.ramp_laws import RampLaws
from workbench.studies.design.sweep import Sweep
from workbench.studies.design.tolerance import Tolerance
from workbench.studies.equivalent import Equivalent
from workbench.studies.flywheel import Flywheel
from workbench.studies.study import Study
from workbench.studies.transient import Transient
from workbench.studies.tribology.ball import BallContact
from workbench.studies.tribology.film import OilFilm
from workbench.studies.tribology.liner_layouts import LinerLayouts
from workbench.studies.tribology.orbit import JournalOrbit
from workbench.studies.tribology.pin_wear import Wear
from workbench.studies.tribology.ranking import WearRanking
from workbench.studies.tribology.robustness import Robustness
from workbench.studies.tribology.slider_wear import SliderWear
from workbench.studies.vibration.amplitude_curve import AmplitudeCurve
from workbench.studies.vibration.campbell import Campbell
from workbench.studies.vibration.capture import Capture
from workbench.studies.vibration.modes import NaturalModes
from workbench.studies.vibration.portrait import Portrait
from workbench.studies.vibration.remedies import Absorber, Isolation
from workbench.studies.vibration.response import OrderResponse, Response
from workbench.studies.vibration.run_up import RunUp
from workbench.studies.vibration.shock import ShockSpectrum
from workbench.studies.vibration.spectrum import Spectrum
from workbench.studies.vibration.whirl import Whirl

_TYPES: list[type[Study]] = [
    Transient, Equivalent, Cycle, Flywheel,
    NaturalModes, Campbell, Response, OrderResponse, Isolation, Absorber, Whirl, ShockSpectrum,
    Spectrum, Portrait, AmplitudeCurve, RunUp, Capture,
    Wear, SliderWear, WearRanking, OilFilm, JournalOrbit, BallContact, LinerLayouts, Robustness,
    AllChecks, Sweep, Tolerance, Optimise, Fit, MotorSelection, RampLaws, AntiSway,
]  # fmt: skip

STUDY_TYPES = {study.type_name: study for study in _TYPES}
