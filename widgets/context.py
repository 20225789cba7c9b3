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
        session = Session()
        runner = Runner(session)
        return cls(Preferences(), session, runner, Playhead(runner))
