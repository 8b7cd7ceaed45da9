"""Write the CSV schedule: one table, with a row for each panel and then for each hinge."""

import csv
import io
import math
from collections.abc import Iterator

from ..folding.hinges import angle_ranges, sense
from ..folding.poses import Pose
from .drawing import printable
from .panels import Panel, area, corner_angle, side

COLUMNS = [
    *("model", "item", "label", "row", "column"),
    *(f"side_{k}_mm" for k in "1234"),
    *(f"corner_{k}_deg" for k in "1234"),
    "area_mm2",
    *(f"hinge_{k}" for k in "1234"),
    *("length_mm", "sense", "angle_deg", "min_angle_deg", "max_angle_deg", "panel_a", "panel_b"),
]
Row = dict[str, str | int]


def write(panels: list[Panel], pose: Pose, title: str) -> bytes:
    """Return the file, for `panels` cut from the sheet of `pose`."""
    stream = io.StringIO()
    table = csv.DictWriter(stream, COLUMNS)
    table.writeheader()
    model: Row = {"model": _inert(title)}
    table.writerows(model | row for row in map(_panel_row, panels))
    table.writerows(model | row for row in _hinge_rows(panels, pose))
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which other readers can do without.
    return stream.getvalue().encode("ascii" if printable(title).isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula, even one that splits cells at semicolons."""
    cells = [cell.strip() for cell in printable(text).split(";")]
    return ";".join("'" + cell if cell.startswith(tuple('=+-@"')) else cell for cell in cells)


def _figure(value: float) -> str:
    return f"{value:z.4f}"


def _length(panel: Panel, number: int) -> str:
    start, end = side(panel.corners, number)
    return _figure(abs(end - start))


def _panel_row(panel: Panel) -> Row:
    row: Row = {"item": "panel", "label": panel.name, "row": panel.row + 1, "column": panel.column + 1}
    row["area_mm2"] = _figure(area(panel.corners))
    for k, joint in enumerate(panel.joints):
        row[f"side_{k + 1}_mm"] = _length(panel, k)
        row[f"corner_{k + 1}_deg"] = _figure(math.degrees(corner_angle(panel.corners, k)))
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
            "length_mm": _length(panels[number], k),
            "sense": sense(hinge.angle),
            "angle_deg": _figure(math.degrees(present[hinge.edge])),
            "min_angle_deg": _figure(math.degrees(low[hinge.edge])),
            "max_angle_deg": _figure(math.degrees(high[hinge.edge])),
            "panel_a": panels[number].name,
            "panel_b": panels[other].name,
        }
