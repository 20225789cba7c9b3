"""Every kind of drawing, the most lifelike first."""

from itertools import islice

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap

from widgets.common.theme import current_theme
from widgets.scenes.belt_conveyor import BeltConveyor
from widgets.scenes.cams import CamDrawing, IndexTable
from widgets.scenes.candidates import Candidates
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.conveying import Conveyor, Elevator, Mixer
from widgets.scenes.crane import Crane
from widgets.scenes.films import Journal, Rollers
from widgets.scenes.hauling import Hoist, Trolley, Winch
from widgets.scenes.linkage import LinkageDrawing
from widgets.scenes.maps import Maps
from widgets.scenes.process import Agitator, Fan, ScrewSlide
from widgets.scenes.rivals import SideBySide
from widgets.scenes.scene import Scene, StudyScene
from widgets.scenes.schematic import Schematic
from widgets.scenes.shaking import Shaker
from widgets.scenes.space import Space
from widgets.scenes.swinging import BentShaft, ModeShape
from widgets.scenes.wear import WornJoint, WornLinkage
from workbench.model.model import Model
from workbench.results.frames import Frame

_KINDS: list[type[Scene]] = [
    LinkageDrawing,
    CamDrawing,
    IndexTable,
    Shaker,
    Crane,
    BeltConveyor,
    Elevator,
    Winch,
    Hoist,
    Conveyor,
    Mixer,
    Trolley,
    Fan,
    Agitator,
    ScrewSlide,
    Schematic,
]
_STUDY_KINDS: list[type[StudyScene]] = [
    Candidates,
    ModeShape,
    BentShaft,
    Space,
    WornJoint,
    WornLinkage,
    Journal,
    Rollers,
    Maps,
    SideBySide,
]
_MOST_OF_A_KIND = 6


def scenes_of(model: Model, study: str | None) -> list[Scene]:
    study_type = model.machine.scope.study_types.get(study or "")
    machines = [scene for kind in _KINDS for scene in islice(kind.find(model), _MOST_OF_A_KIND)]
    own = (kind(model, study, machines) for kind in _STUDY_KINDS if study and study_type in kind.study_types)
    return [*(scene for scene in own if scene.applies), *machines]


def thumbnail(model: Model, size: QSize, pixel_ratio: float) -> QPixmap:
    picture = QPixmap(size * pixel_ratio)
    picture.setDevicePixelRatio(pixel_ratio)
    picture.fill(QColor(current_theme().paper))
    area = QRectF(0, 0, size.width(), size.height())
    frame = Frame(None, 0.0)
    scenes = scenes_of(model, None)
    if not scenes and not model.kernels(model.study_names[0]):  # no machine, but a quick study's result to show
        frame = Frame(model.run(model.study_names[0]), 0.0)
        scenes = scenes_of(model, model.study_names[0])
    with QPainter(picture) as painter:
        for scene in scenes[:1]:
            camera = Camera.framing(*scene.bounds(frame, area.width() / area.height()), area.adjusted(4, 4, -4, -4))
            scene.draw(Canvas(painter, area, camera, Options(arrows=frozenset(), labels=False)), frame)
        painter.setPen(QColor(current_theme().rule))
        painter.drawRect(area)
    return picture
