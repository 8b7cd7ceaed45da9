"""Write the CSV schedule: one table, with a row for each panel and opening, and then for each hinge."""

import cmath
import csv
import io
import math
from collections.abc import Iterator

from ..folding.hinges import angle_ranges, sense
from ..folding.poses import Pose
from .drawing import printable
from .panels import Joint, Panel, area, corner_angle, side

Row = dict[str, str | int]


def write(panels: list[Panel], pose: Pose, title: str) -> bytes:
    """Return the file, for `panels` cut from the sheet of `pose`."""
    stream = io.StringIO()
    table = csv.DictWriter(stream, _columns(panels))
    table.writeheader()
    model: Row = {"model": _inert(title)}
    table.writerows(model | row for panel in panels for row in _panel_rows(panel))
    table.writerows(model | row for row in _hinge_rows(panels, pose))
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which other readers can do without.
    return stream.getvalue().encode("ascii" if printable(title).isascii() else "utf-8-sig")


def _columns(panels: list[Panel]) -> list[str]:
    """There are columns for four sides or as many as it takes, and for placing openings if there are any."""
    rings = [panel.rings() for panel in panels if not panel.is_plain]
    sides = range(1, 1 + max([4, *(len(ring) for own in rings for ring in own)]))
    return [
        *("model", "item", "label", "row", "column"),
        *(f"side_{k}_mm" for k in sides),
        *(f"corner_{k}_deg" for k in sides),
        "area_mm2",
        *(f"hinge_{k}" for k in sides),
        *("length_mm", "sense", "angle_deg", "min_angle_deg", "max_angle_deg", "panel_a", "panel_b"),
        *(("x_mm", "y_mm", "heading_deg") if any(len(own) > 1 for own in rings) else ()),
    ]


def _inert(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula, even one that splits cells at semicolons."""
    cells = [cell.strip() for cell in printable(text).split(";")]
    return ";".join("'" + cell if cell.startswith(tuple('=+-@"')) else cell for cell in cells)


def _figure(value: float) -> str:
    return f"{value:z.4f}"


def _length(start: complex, end: complex) -> str:
    return _figure(abs(end - start))


def _panel_rows(panel: Panel) -> Iterator[Row]:
    """Yield the panel's row, and one for each opening, placed from the panel's first corner and side."""
    outer, *holes = panel.rings()
    cell: Row = {"row": panel.cell[0] + 1, "column": panel.cell[1] + 1} if panel.cell else {}
    row = _polygon(panel.corners[: outer.stop], panel.joints[: outer.stop])
    yield {**row, **cell, "item": "panel", "label": panel.name, "area_mm2": _figure(panel.area)}
    for number, hole in enumerate(holes, 1):
        # A hole runs clockwise, so its sides are taken backwards.
        corners = [panel.side(k)[1] for k in reversed(hole)]
        origin, onwards = panel.side(0)
        axis = (onwards - origin) / abs(onwards - origin)
        start = (corners[0] - origin) / axis
        yield {
            **_polygon(corners, [panel.joints[k] for k in reversed(hole)]),
            **cell,
            "item": "opening",
            "label": f"{panel.name}/{number}",
            "area_mm2": _figure(area(corners)),
            "panel_a": panel.name,
            "x_mm": _figure(start.real),
            "y_mm": _figure(start.imag),
            "heading_deg": _figure(math.degrees(cmath.phase((corners[1] - corners[0]) / axis))),
        }


def _polygon(corners: list[complex], joints: list[Joint | None]) -> Row:
    row: Row = {}
    for k, joint in enumerate(joints):
        row[f"side_{k + 1}_mm"] = _length(*side(corners, k))
        row[f"corner_{k + 1}_deg"] = _figure(math.degrees(corner_angle(corners, k)))
        row[f"hinge_{k + 1}"] = joint.hinge.label if joint else ""
    return row


def _hinge_rows(panels: list[Panel], pose: Pose) -> Iterator[Row]:
    present, (low, high) = pose.edge_angles, angle_ranges(pose.sheet)
    hinges = sorted(
        (joint.hinge, number, k, joint.panel)
        for number, panel in enumerate(panels)
        for k, joint in enumerate(panel.joints)
        if joint and joint.panel > number
    )
    for hinge, number, k, other in hinges:
        yield {
            "item": "hinge",
            "label": hinge.label,
            "length_mm": _length(*panels[number].side(k)),
            "sense": sense(hinge.angle),
            "angle_deg": _figure(math.degrees(present[hinge.edge])),
            "min_angle_deg": _figure(math.degrees(low[hinge.edge])),
            "max_angle_deg": _figure(math.degrees(high[hinge.edge])),
            "panel_a": panels[number].name,
            "panel_b": panels[other].name,
        }
