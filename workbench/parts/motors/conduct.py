"""Whether a motor did its job in a run, and how long its run-up took. Both are read from its speed's outline."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solvers.ode.outline import Outline
from workbench.doubts import Concern
from workbench.parts.course import Steady

_RUN_UP = 0.95
LATE = 1e6  # s; a formula of time has done all its switching by then

# Speeds are shares of the speed at no load.
STANDSTILL = 0.02
_CRAWL = 0.05
_DRIFT = 0.005
_LONG = 1.0  # s; a start against a brake, or the snatch of a rope, is over sooner
_LONG_AFTER_RUNNING = 0.25  # s


class Spell(NamedTuple):
    """From one command to the next."""

    start: float
    end: float  # infinite after the last command
    direction: int  # 0 while it is off or plugged
    is_plugged: bool = False


class Lapse(NamedTuple):
    concern: Concern
    cause: str
    remedy: str


_LOAD = "Check its torque against the load."
_LONGER = "Lengthen the run."
UNHELD = Lapse(
    Concern.RUNAWAY,
    "It is off at the run's end, and nothing holds its load, unless by friction at rest.",
    "Apply a brake.",
)
_OVERPOWERED = Lapse(Concern.BACKWARDS, "Its load overpowers it, and drives it backwards.", _LOAD)


@dataclass(frozen=True)
class Stretch:
    """A time in which the supply stays the same."""

    shares: Outline  # of the speed at no load, positive the way that it is driven
    breakdown_slip: float  # 1 if its torque is greatest at standstill
    ends_the_run: bool
    surplus: Callable[[float], float | None]  # of the steady torque at the end, at any share
    may_hold: bool = False  # its supply is turned down, so standing still may be its job

    def lapse(self) -> Lapse | None:
        shares, breakdown = self.shares, max(1 - self.breakdown_slip, 0.0)
        earlier, last = shares.means(0.6, 0.8, 1.0)
        is_rising = last - earlier > 0.02 * max(abs(last), _CRAWL)
        if (last < -STANDSTILL / 2 and not is_rising) or shares.values.min() < min(shares.values[0], 0.0) - 0.5:
            return _OVERPOWERED
        if self.may_hold:
            return None
        if (since := self._ran_away(last, is_rising)) is not None:
            cause = f"From {since:.4g} s its load runs away with it, past the greatest torque with which it can brake."
            return Lapse(Concern.RUNAWAY, cause, _LOAD)
        if (since := self._stalled(last, is_rising)) is not None:
            return Lapse(Concern.STALL, f"It stalls: from {since:.4g} s it is powered and stands still.", _LOAD)
        if (last < breakdown and not is_rising) or self._was_pulled_down(breakdown):
            return Lapse(Concern.HANG, "It hangs below its breakdown speed, where it overheats.", _LOAD)
        if not self.ends_the_run:
            return None
        if shares.values[-1] < max(breakdown, _CRAWL) and is_rising:
            return Lapse(Concern.UNFINISHED, "The run ends before it has run up.", _LONGER)
        return self._heading(breakdown)

    def _ran_away(self, last: float, is_rising: bool) -> float | None:
        """A motor that starts too fast, and slows down, does not."""
        shares, peak = self.shares, 1 + self.breakdown_slip
        for start, end in shares.spells(shares.values > peak):
            is_final = end == shares.times[-1] and (last > peak or is_rising)
            if (is_final or end - start > _LONG) and shares.between(start, end).values.max() > 1.001 * shares.at(start):
                return start
        return None

    def _stalled(self, last: float, is_rising: bool) -> float | None:
        shares = self.shares
        running_since = shares.first_reaches(0.5) or (shares.times[0] if shares.values[0] >= 0.5 else math.inf)
        rests = shares.spells(np.abs(shares.values) < STANDSTILL)
        for start, end in rests:
            is_long = end - start > (_LONG_AFTER_RUNNING if start > running_since else _LONG)
            if is_long and shares.at(start + 0.8 * (end - start)) - shares.at(start + 0.4 * (end - start)) < 1e-3:
                return start
        if abs(last) < STANDSTILL and not is_rising:
            return rests[-1][0] if rests else float(shares.times[0])
        return None

    def _was_pulled_down(self, breakdown: float) -> bool:
        """After it had run up. A rotor that only spins up in its backlash has not."""
        shares = self.shares
        dips = shares.spells(shares.values < breakdown) if breakdown else []
        return any(
            end - start > _LONG and shares.between(shares.times[0], start).mean > 0.5 * breakdown + _CRAWL
            for start, end in dips
            if start > shares.times[0]
        )

    def _heading(self, breakdown: float) -> Lapse | None:
        """The run may end before the speed gets where the load is taking it."""
        tail = self.shares.portion(0.8, 1.0)
        final, least, greatest, peak = tail.values[-1], tail.values.min(), tail.values.max(), 1 + self.breakdown_slip
        if final <= least < greatest - _DRIFT and (self.surplus(max(breakdown, _DRIFT)) or 0) < 0:
            return Lapse(Concern.STALL, "It is slowing down at the run's end, under more load than it can turn.", _LOAD)
        if final >= greatest > least + _DRIFT and (self.surplus(peak) or 0) > 0:
            return Lapse(
                Concern.RUNAWAY, "It is speeding up at the run's end, under more load than it can brake.", _LOAD
            )
        return None


def coasting_lapse(shares: Outline) -> Lapse | None:
    """While it is off, and nothing else drives."""
    first, sizes = shares.values[0], np.abs(shares.values)
    earlier, last = map(abs, shares.means(0.6, 0.8, 1.0))
    is_gaining = last - earlier > STANDSTILL and sizes[-1] > last
    has_turned_back = any(
        end - start > _LONG_AFTER_RUNNING and abs(shares.between(start, end).mean) > 2 * _CRAWL
        for start, end in shares.spells((shares.values * first <= 0) & (sizes > STANDSTILL))
    )
    if is_gaining or has_turned_back or sizes.max() > abs(first) + 1:
        cause = f"While it is off, from {shares.times[0]:.4g} s, its load runs away with it."
        return Lapse(Concern.RUNAWAY, cause, "Hold the load with a brake.")
    return None


def sinking_lapse(shares: Outline, ends_the_run: bool) -> Lapse | None:
    """While it has no supply, and brakes by itself."""
    earlier, last = map(abs, shares.means(0.6, 0.8, 1.0))
    if ends_the_run and last > max(STANDSTILL, 0.99 * earlier):
        return Lapse(Concern.RUNAWAY, "Its supply ends at 0, and its load goes on turning it.", "Hold it with a brake.")
    return None


def overpowered(torques: Outline, speeds: Outline) -> Lapse | None:
    """Of a torque that is given, and so has no speed to reach."""
    torques, (earlier, last) = torques.portion(0.6, 1.0), speeds.means(0.6, 0.8, 1.0)
    if (last * torques.values < 0).all() and earlier * last > 0 and abs(last) - abs(earlier) > STANDSTILL * speeds.peak:
        cause = "Its load overpowers it, and is still gaining speed at the run's end."
        return Lapse(Concern.BACKWARDS, cause, "Give it more torque.")
    return None


def ramp_lapse(shares: Outline, ends_the_run: bool) -> Lapse | None:
    """In a V/f ramp that is cut short."""
    if shares.values[-1] < min(shares.values[0], 0.0) - _CRAWL:
        return _OVERPOWERED
    return Lapse(Concern.UNFINISHED, "The run ends before its ramp does.", _LONGER) if ends_the_run else None


def supplies(free_speed: Callable[[float], float], start: float, end: float) -> Iterator[tuple[float, float, float]]:
    """The start, the end and the speed at no load of each time in which a varying supply stays the same."""
    times = np.linspace(start, end, 41).tolist()
    speeds = [free_speed(time) for time in times]
    near, found = 0.01 * max(map(abs, speeds)), False
    levels = [0, *np.cumsum(np.abs(np.diff(speeds)) > near / 4).tolist()]
    for _, members in groupby(range(len(times)), levels.__getitem__):
        if len(own := list(members)) > 3:
            found = True
            yield times[own[0]], times[own[-1]], speeds[own[-1]]
    if not found and min(speeds) * max(speeds) >= 0:  # a ripple, or one long ramp
        yield start, end, float(np.mean(speeds))


def fullest_supply(free_speed: Callable[[float], float], spell: Spell) -> float:
    """The first moment at which a varying supply is at its greatest, however long the run is."""
    times = spell.start + np.geomspace(1e-9, 1 - 1e-9, 181) * (min(spell.end, LATE) - spell.start)
    sizes = np.abs([free_speed(time) for time in times.tolist()])
    return float(times[np.argmax(sizes >= (1 - 1e-9) * sizes.max())])


def run_up_time(name: str, speeds: Outline, supplied_at: float, steady: Steady) -> float | None:
    """Until it first reaches 95 % of the speed at which its steady curve meets the load, as that is at the time.

    Where the load is not known beforehand, the speed is that at which the run settles.
    """
    start = moment = float(speeds.times[0])
    reached = None
    for _ in range(2):
        target = steady.running_speed(name, supplied_at, moment + 1e-9) or _settled(speeds)
        if not target or (reached := speeds.scaled(1 / target).first_reaches(_RUN_UP)) is None:
            moment = float(speeds.times[-1])  # a load that comes on later may be what holds it back
        else:
            moment = reached
        if not steady.varies:
            break
    if reached is None and not steady.is_whole and (target := _settled(speeds)):
        reached = speeds.scaled(1 / target).first_reaches(_RUN_UP)
    return None if reached is None else reached - start


def _settled(speeds: Outline) -> float | None:
    earlier, last = speeds.means(0.8, 0.9, 1.0)
    return last if abs(earlier - last) < 0.01 * abs(last) and abs(last) > _CRAWL * speeds.peak else None
