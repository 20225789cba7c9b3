"""What every view is given."""

from dataclasses import dataclass

from widgets.common.preferences import Preferences
from widgets.state.judge import Judge
from widgets.state.playhead import Playhead
from widgets.state.runner import Runner
from widgets.state.session import Session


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
