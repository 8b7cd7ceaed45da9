"""Export a design for cutting: SVG, DXF or PDF pages, and the CSV schedule."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..base.errors import QuadfoldError
from ..base.files import write_whole
from ..base.numbered_files import leftover_notes, write_numbered
from ..base.real_lengths import parse_length
from ..cutting import schedule, svg
from ..cutting.drawing import Page
from ..cutting.layout import crease_pattern, filling_scale, pattern_layout, pattern_size, pieces_layout
from ..cutting.options import CutOptions, parse_stock
from ..cutting.panels import check_count, flat_panels
from ..design.design import Design
from ..folding.hinges import creased_pose
from ..folding.poses import Pose
from ..sheet.faces import edge_lengths
from .outcome import Exported, real_size

PAGE_DIGITS = 2
SMALLEST_PANEL = 0.5  # mm along its longest side


def cut_file(
    design: Design,
    path: Path,
    *,
    size: float | None = None,
    layout: str = CutOptions.layout,
    stock: str | Sequence[float] | None = None,
    margin: str | float = CutOptions.margin,
    kerf: str | float = CutOptions.kerf,
    tabs: str | float = CutOptions.tabs,
    labels: str = CutOptions.labels,
) -> Exported:
    """Write one file, or an SVG or DXF for each sheet of stock if there are several."""
    allowances = parse_length(margin), parse_length(kerf), parse_length(tabs)
    options = CutOptions(layout, None if stock is None else parse_stock(stock), *allowances, labels)
    pages, notes = _laid_out(design, size, options)
    if path.suffix.lower() == ".pdf":
        from ..cutting import pdf

        return Exported((write_whole(path, pdf.write(pages, path.stem)),), notes)
    contents = (_page_bytes(page, path) for page in pages)
    if len(pages) == 1:
        return Exported((write_whole(path, contents),), notes + leftover_notes(path, 0, PAGE_DIGITS))
    paths = write_numbered(path, contents, PAGE_DIGITS)
    stale = (f"{path.name} is from an earlier export.",) if path.exists() else ()
    return Exported(paths, notes + stale + leftover_notes(path, len(paths), PAGE_DIGITS))


def schedule_file(design: Design, path: Path, *, size: float | None = None) -> Exported:
    check_count(design.sheet)
    pose = design.pose()
    scale = _scale(design, size, _folded_size(pose))
    data = schedule.write(flat_panels(pose, scale), pose, path.stem)
    return Exported((write_whole(path, data),), _pose_notes(pose, scale))


def _laid_out(design: Design, size: float | None, options: CutOptions) -> tuple[list[Page], tuple[str, ...]]:
    """`size` measures what is made: a crease pattern as it lies, and pieces once joined and posed."""
    check_count(design.sheet)
    pose = design.pose()
    # Near its real size first, since overlaps are judged in millimetres.
    scale = _scale(design, size, _folded_size(pose))
    panels = flat_panels(pose, scale)
    pattern = crease_pattern(panels, options)
    if pattern is None:
        _check_scale(pose, scale)
        plan = pieces_layout(panels, scale * _folded_size(pose), options)
    else:
        if size is None and options.room and "millimetres" not in design.inputs:
            factor = filling_scale(pattern, options.room, options.kerf)
        else:
            factor = _scale(design, size, pattern_size(pattern) / scale) / scale
        scale *= factor
        _check_scale(pose, scale)
        uvs = None if design.sheet.grid is design.sheet else design.sheet.uvs
        plan = pattern_layout(pattern.scaled(factor), options, uvs)
    return plan.pages, (*plan.notes, *_pose_notes(pose, scale))


def _scale(design: Design, size: float | None, extent: float) -> float:
    """Return millimetres to one of the sheet's lengths, for a model that is `extent` of them long."""
    size, millimetres = real_size(design, size)
    return millimetres if size is None else size / extent


def _folded_size(pose: Pose) -> float:
    return float(np.ptp(pose.points, axis=0).max())


def _pose_notes(pose: Pose, scale: float) -> tuple[str, ...]:
    size = f"Folded to {np.degrees(pose.angle):z.4g}°, the model is {scale * _folded_size(pose):.1f} mm long."
    if (creased := creased_pose(pose)) is pose:
        return (size,)
    return (
        size,
        f"Creases that lie flat there are marked as they fold at {np.degrees(creased.angle):.4g}°.",
    )


def _check_scale(pose: Pose, scale: float) -> None:
    """Catch a slip of units, which would otherwise give a page of dust."""
    longest = scale * edge_lengths(pose.sheet.mesh, pose.points).max()
    if longest < SMALLEST_PANEL:
        raise QuadfoldError(
            f"The panels are at most {longest:.2g} mm long, which is too small to cut. "
            "Give a larger size or fewer units."
        )


def _page_bytes(page: Page, path: Path) -> bytes:
    if path.suffix.lower() == ".svg":
        return svg.write(page, path.stem)
    from ..cutting import dxf

    return dxf.write(page)
