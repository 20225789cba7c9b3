"""Reads a DXF file as a sketch to trace."""

import codecs
import io
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import Circle, DXFEntity, Ellipse, Insert, LWPolyline, Point, Polyline
from ezdxf.filemanagement import read, readfile
from ezdxf.path import make_path

from solvers.memory import Places
from workbench.drawings.sketch import Sketch
from workbench.problems import ModelError, fault, listed

_MOST_BYTES, _MOST_ENTITIES, _DEEPEST, _FARTHEST = 20_000_000, 20_000, 16, 1e12
_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_METRES = {
    1: 0.0254,
    2: 0.3048,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    9: 2.54e-5,
    10: 0.9144,
    13: 1e-6,
    14: 0.1,
}  # $INSUNITS
_FLATNESS = 5e-4  # of a curve's size
_SAVE_AGAIN = "Save it from the CAD program again, as DXF."
_LESS = "Export only the lines that you want to trace."

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or it would print its repairs


def read_sketch(path: Path, progress: Callable[[float], None] = lambda _: None) -> Sketch:
    """The model space, seen from above. Raises ModelError."""
    document = _opened(path)
    lines, snaps, left_out = list[Places](), list[complex](), Counter[str]()
    hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    entities = _plain(document.modelspace(), hidden, iter(range(_MOST_ENTITIES)))
    while entity := _guarded(next, entities, None):
        progress(min(len(lines) / len(document.entitydb), 1.0))
        if isinstance(entity, Point):
            lines.append(np.array(_guarded(_snaps, entity) * 2))
            snaps.append(complex(lines[-1][0]))
        elif entity.dxftype() not in _CURVES:
            left_out[entity.dxftype()] += 1
        elif line := _guarded(_flattened, entity):
            lines.append(np.array(line))
            snaps += _guarded(_snaps, entity) + ([] if entity.dxftype() == "CIRCLE" else [line[0], line[-1]])
    if not lines:
        others = f" It has only {listed(left_out, 'and')}." if left_out else ""
        raise fault(f"The drawing has no lines to trace.{others}", "Put lines, arcs or circles in its model space.")
    if not (np.abs(np.concatenate([*lines, snaps])) < _FARTHEST).all():
        raise fault("The drawing has a coordinate that is no usable number.", _SAVE_AGAIN)
    return Sketch(tuple(lines), np.unique(snaps), _METRES.get(document.header.get("$INSUNITS", 0)), dict(left_out))


def _opened(path: Path) -> Drawing:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise fault(f"The file is larger than the limit of {_MOST_BYTES // 10**6} MB.", _LESS)
        content = path.read_bytes()
    except OSError as error:
        raise fault(f"The file cannot be read: {error.strerror}.", "Check its name and its permissions.") from None
    if content.startswith(b"AC10"):
        raise fault("This is a DWG file.", _SAVE_AGAIN)
    is_binary = content.startswith(b"AutoCAD Binary DXF")
    text = "" if is_binary else _text_of(content)
    if not is_binary and "SECTION" not in text:
        raise fault("This is not a DXF file.", _SAVE_AGAIN)
    if not is_binary and "EOF" not in text.rstrip()[-200:]:
        raise fault("The file is cut short.", _SAVE_AGAIN)
    # ezdxf's recovery is not used, as it reads 11,5 as 11.
    document: Drawing = _guarded(readfile, path) if is_binary else _guarded(read, io.StringIO(text))
    if b"$INSUNITS" not in content and "$INSUNITS" not in text:  # ezdxf would supply a unit of its own
        document.header["$INSUNITS"] = 0
    return document


def _text_of(content: bytes) -> str:
    """Only the names of layers and blocks may be in a code page, and they need only stay distinct."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16", "replace") if is_wide else content.decode("utf-8-sig", "surrogateescape")
    return "".join(f"{line.rstrip()}\n" for line in io.StringIO(text.lstrip(), newline=None))


def _guarded(work: Callable[..., Any], *arguments: object) -> Any:
    """ezdxf meets a damaged file with exceptions of many kinds."""
    try:
        return work(*arguments)
    except (ModelError, MemoryError):
        raise
    except Exception as error:
        raise fault(f"The file is damaged: {str(error)[:120].rstrip('.')}.", _SAVE_AGAIN) from None


def _plain(
    entities: Iterable[DXFEntity], hidden: set[str], allowance: Iterator[int], depth: int = 0
) -> Iterator[DXFEntity]:
    """With blocks and polylines taken apart."""
    for entity in entities:
        if next(allowance, None) is None:
            raise fault(f"The drawing has more than the limit of {_MOST_ENTITIES:,} lines.", _LESS)
        if depth > _DEEPEST:
            raise fault(f"Its blocks are nested more than {_DEEPEST} deep, or hold themselves.", "Explode them.")
        if entity.dxf.is_supported("layer") and entity.dxf.layer.lower() in hidden - ({"0"} if depth else set()):
            continue
        if isinstance(entity, Insert) and entity.mcount > 1:
            yield from _plain(entity.multi_insert(), hidden, allowance, depth + 1)
        elif isinstance(entity, Insert | LWPolyline | Polyline):
            yield from _plain(entity.virtual_entities(), hidden, allowance, depth + 1)
        else:
            yield entity


def _flattened(entity: DXFEntity) -> list[complex]:
    curve = make_path(entity)
    size = np.max([(point - curve.start).magnitude for point in curve.control_vertices()], initial=0.0)
    if not size < _FARTHEST:
        raise fault("The drawing has a coordinate that is no usable number.", _SAVE_AGAIN)
    return [complex(point.x, point.y) for point in curve.flattening(_FLATNESS * size)] if size else []


def _snaps(entity: DXFEntity) -> list[complex]:
    """Other than its ends. An arc is a kind of circle, and a mirrored one has axes of its own."""
    if isinstance(entity, Circle):
        place = entity.ocs().to_wcs(entity.dxf.center)
    elif isinstance(entity, Ellipse | Point):
        place = entity.dxf.location if isinstance(entity, Point) else entity.dxf.center
    else:
        return []
    return [complex(place.x, place.y)]
