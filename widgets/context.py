"""What every view is given."""

from dataclasses import dataclass

from widgets.judge import Judge
from widgets.playhead import Playhead
from widgets.preferences import Preferences
from widgets.runner import Runner
from widgets.session import Session


@dataclass(frozen=True)
class Context:
    preferences: Preferences
    session: Session
    runner: Runner
    playhead: Playhead
    judge: Judge

    @classmethod
    def create(cls) -> "Context":
        preferences, session = Preferences(), Session()
        runner = Runner(session, preferences)
        return cls(preferences, session, runner, Playhead(runner), Judge(session, runner, preferences))
