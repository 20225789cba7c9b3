"""Every type of part and of study, as their modules declare them."""

from collections.abc import Mapping

from workbench.fields.catalogue import catalogue_of
from workbench.fields.declaration import Declaration
from workbench.parts.part import PART_CATEGORIES, Part
from workbench.studies.study import STUDY_CATEGORIES, Study

PART_TYPES = catalogue_of(Part, "workbench.parts", PART_CATEGORIES)
STUDY_TYPES = catalogue_of(Study, "workbench.studies", STUDY_CATEGORIES)
TYPES: Mapping[str, Mapping[str, type[Declaration]]] = {"parts": PART_TYPES, "studies": STUDY_TYPES}
