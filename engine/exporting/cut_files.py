"""Export a design for cutting: SVG, DXF or PDF pages, their assembly guide, and the CSV schedule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.checks import number, shown
from ..base.errors import QuadfoldError
from ..base.files import write_whole
from ..base.numbered_files import leftover_notes, numbered, staged
from ..base.real_lengths import parse_length
from ..cutting import guide as guides
from ..cutting import schedule, svg
from ..cutting.creases import front_and_back, perforated
from ..cutting.drawing import Page
from ..cutting.legend import add_legend
from ..cutting.options import FOOTER, PAPER_SIZES, CutOptions, parse_stock
from ..cutting.panels import check_count, flat_panels
from ..cutting.plan import Plan, Sizing, folded_size, pose_notes, thick_plan, thin_plan
from ..cutting.tiles import Tiling, tiled
from ..design.design import Design
from ..design.rulings import ruling_edges
from ..folding.mechanism import Mechanism
from ..kinematics.motion import Span
from .outcome import Exported, real_size

PAGE_DIGITS = 2
FAINT = math.radians(30)  # a crease that folds less is hard to see when its angle is its opacity
LEGEND_MARGIN = 3.0  # mm; a narrower margin has no room for the legend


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
    creases: str | None = None,
    back: bool = False,
    guide: bool = False,
    thickness: str | float | None = None,
    fold_range: Sequence[float] | None = None,
    bend_radius: str | float | None = None,
    k_factor: float | None = None,
) -> Exported:
    """Write one file, or an SVG or DXF for each sheet of stock if there are several; all of them or none."""
    suffix, tiles = path.suffix.lower(), layout == "tiles"
    creases = creases or ("dashed" if tiles else "solid" if back else CutOptions.creases)
    options = CutOptions(
        layout=layout,
        stock=parse_stock(stock) if stock is not None else PAPER_SIZES["a4"] if tiles else None,
        margin=parse_length(margin),
        kerf=parse_length(kerf),
        tabs=parse_length(tabs),
        labels=labels,
        creases=creases,
        back=bool(back),
        thickness=None if thickness is None else parse_length(thickness),
        fold_range=None if fold_range is None else _span(fold_range, design.sheet),
        bend_radius=None if bend_radius is None else parse_length(bend_radius),
        k_factor=None if k_factor is None else number(k_factor, "The K-factor"),
        footer=FOOTER if tiles or (suffix == ".pdf" and creases == "dashed") else 0.0,
    )
    check_count(design.sheet)
    if guide:
        guides.check_count(design.sheet.panel_count)
    if options.fold_range:
        design = design.at(float(np.clip(design.angle, *options.fold_range)))
    pose, sizing, rulings = design.pose(), _sizing(design, size), set[int]()
    whole = replace(options, layout="auto", stock=None, margin=0, footer=0, back=False) if tiles else options
    if options.thickness is None:
        bent = ruling_edges(design.sheet, design.inputs.get("smooth")) | design.sheet.bends
        rulings.update(np.flatnonzero(bent).tolist())
        plan = thin_plan(pose, sizing, whole, rulings)
    else:
        plan = thick_plan(pose, sizing, whole, options.thickness)
    fronts, backs, tiling = _finished(plan, options, suffix)
    notes = (*plan.layout.notes, *([tiling.note] if tiling else []))

    paths = []
    with staged(path) as draft:
        files = [_files(fronts, draft), _files(backs, draft.with_stem(f"{draft.stem}-back"))]
        if guide:
            told = replace(plan.layout, notes=notes)
            pages = guides.guide_pages(path.stem, pose, plan.panels, rulings, told, tiling, options)
            files.append(_files(pages, draft.with_name(f"{draft.stem}-guide.pdf")))
        for file, data in (entry for series in files for entry in series):
            file.write_bytes(data)
            paths.append(path.with_name(file.name))
    return Exported(tuple(paths), (*notes, *_format_notes(fronts, path, options)))


def schedule_file(design: Design, path: Path, *, size: float | None = None) -> Exported:
    check_count(design.sheet)
    pose = design.pose()
    scale = _sizing(design, size).scale(folded_size(pose))
    data = schedule.write(flat_panels(pose, scale), pose, path.stem)
    return Exported((write_whole(path, data),), pose_notes(pose, scale))


def _sizing(design: Design, size: float | None) -> Sizing:
    return Sizing(*real_size(design, size), free=size is None and "millimetres" not in design.inputs)


def _span(ends: Sequence[float], sheet: Mechanism) -> Span:
    try:
        first, second = ends
    except (TypeError, ValueError):
        raise QuadfoldError(f"The fold range is {shown(ends)}. Give two numbers.") from None
    low, high = sorted(sheet.checked(number(end, "The fold range")) for end in (first, second))
    return low, high


def _finished(plan: Plan, options: CutOptions, suffix: str) -> tuple[list[Page], list[Page], Tiling | None]:
    """Return the pages for the front of the stock and for its back, with creases styled, and with legends."""
    pages = [replace(page, style=options.creases) for page in plan.layout.pages]
    if options.creases == "perforated":
        pages = [perforated(page) for page in pages]
    tiling, names = None, [f"Sheet {k + 1} of {len(pages)}" for k in range(len(pages))]
    if options.layout == "tiles" and options.stock:
        tiling = tiled(pages[0], options.stock, options)
        pages = list(tiling.pages.values())
        names = [f"Tile {name}, page {k} of {len(pages)}" for k, name in enumerate(tiling.pages, 1)]
    backs: list[Page] = []
    if options.back:
        sides = [front_and_back(page, options.margin) for page in pages]
        pages, backs = [front for front, _ in sides], [back for _, back in sides]
    # A cutter would take a legend's sample lines for work, so its files get words only where they are needed.
    if options.footer or (options.margin >= LEGEND_MARGIN and (suffix == ".pdf" or plan.remark)):
        start = complex(options.margin, options.margin + 1.5 if options.footer else options.margin - 1.6)
        samples = suffix == ".pdf" or tiling is not None
        for series, side in ((pages, ""), (backs, ", back")):
            for page, name in zip(series, names, strict=False):
                add_legend(page, start, name + side, plan.remark, samples=samples)
    return pages, backs, tiling


def _files(pages: list[Page], path: Path) -> Iterator[tuple[Path, bytes]]:
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        from ..cutting import pdf

        if pages:
            yield path, pdf.write(pages, path.stem)
        return
    for count, page in enumerate(pages, 1):
        file = numbered(path, count, PAGE_DIGITS) if len(pages) > 1 else path
        if suffix == ".svg":
            yield file, svg.write(page, path.stem)
        else:
            from ..cutting import dxf

            yield file, dxf.write(page)


def _format_notes(pages: list[Page], path: Path, options: CutOptions) -> Iterator[str]:
    """Yield what may go wrong between these files and the machine."""
    if options.back:
        yield "Work the back file first, then turn the stock over from left to right and match the marks."
    if path.suffix.lower() == ".pdf":
        from ..cutting import pdf

        if (unit := pdf.user_unit(pages[0])) > 1:
            yield (
                f"The page is over 5.08 m, so it uses PDF's UserUnit. Readers that ignore it, such as "
                f"Poppler, show it at 1/{unit} of its size: measure the scale bar, or use the tiles layout."
            )
        return
    if path.suffix.lower() == ".svg" and options.creases == "faded":
        creases = (line for line in pages[0].lines if line.layer in ("mountain", "valley") and line.angles)
        if any(abs(line.angles[0]) < FAINT for line in creases):
            yield "Shallow creases are faint, as their opacity is their angle. Use solid creases to see them."
    if len(pages) > 1 and path.exists():
        yield f"{path.name} is from an earlier export."
    yield from leftover_notes(path, len(pages) if len(pages) > 1 else 0, PAGE_DIGITS)
