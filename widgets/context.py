"""What every view is given."""

from dataclasses import dataclass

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

    @classmethod
    def create(cls) -> "Context":
        preferences, session = Preferences(), Session()
        runner = Runner(session, preferences)
        return cls(preferences, session, runner, Playhead(runner))
