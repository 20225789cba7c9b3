"""Every study type, in the order of the menus and the reference."""

from workbench.studies.cycle import Cycle
from workbench.studies.equivalent import Equivalent
from workbench.studies.flywheel import Flywheel
from workbench.studies.study import Study
from workbench.studies.transient import Transient

_TYPES: list[type[Study]] = [Transient, Equivalent, Cycle, Flywheel]
STUDY_TYPES = {study.type_name: study for study in _TYPES}
