"""The cost of importing a pattern, at the usual size and at ten and forty times that."""

import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import quadfold

from .timing import best_time, milliseconds, print_table

# Units each way of a Miura-ori, for about 225, 2,200 and 9,000 panels.
UNITS = (7, 23, 47)
COLOURS = {"M": "red", "V": "blue", "B": "black"}


def files(units: int, folder: Path) -> tuple[int, dict[str, Path]]:
    """Write one Miura-ori as an exact folded form, as a rounded mesh and as two rounded drawings."""
    design = quadfold.load("miura", units=(units, units))
    paths = {
        "FOLD, folded and exact": folder / "folded.fold",
        "OBJ, folded, six decimals": folder / "mesh.obj",
        "SVG, flat, four decimals": folder / "drawing.svg",
        ".cp, flat, four decimals": folder / "drawing.cp",
    }
    folded, mesh, svg, cp = paths.values()
    quadfold.export(design, folded)
    document = json.loads(folded.read_text())
    crease = float(np.median(design.sheet.require_grid("This benchmark").row_lengths))
    vertices = (f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in np.array(document["vertices_coords"]) / crease)
    faces = (f"f {a} {b} {c} {d}\n" for a, b, c, d in np.array(document["faces_vertices"]) + 1)
    mesh.write_text("".join([*vertices, *faces]))
    flat = quadfold.fold(design.sheet, 0.0).points / crease
    plane = np.linalg.svd(flat - flat.mean(axis=0), full_matrices=False)[2][:2]
    ends = (flat @ plane.T).round(4)[np.array(document["edges_vertices"])].reshape(-1, 4).tolist()
    lines = list(zip(document["edges_assignment"], ends, strict=True))
    strokes = (
        '<line x1="{}" y1="{}" x2="{}" y2="{}" stroke="{}"/>\n'.format(*at, COLOURS[tag]) for tag, at in lines
    )
    svg.write_text(f'<svg xmlns="http://www.w3.org/2000/svg">\n{"".join(strokes)}</svg>\n')
    cp.write_text("".join("{} {} {} {} {}\n".format("_BMV".index(tag), *at) for tag, at in lines))
    return len(document["faces_vertices"]), paths


def refusal_time(path: Path, text: str) -> float:
    path.write_text(text)
    start = time.perf_counter()
    try:
        quadfold.load(path)
    except quadfold.QuadfoldError:
        return time.perf_counter() - start
    raise AssertionError(f"{path.name} is past a limit, but was read")


def past_the_limits() -> dict[tuple[str, str], Callable[[], str]]:
    doubling = "".join(f'<g id="n{k + 1}"><use href="#n{k}"/><use href="#n{k}"/></g>' for k in range(40))
    laughs = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))
    return {
        ("100,001 panels", ".fold"): lambda: json.dumps(
            {"vertices_coords": [[0, 0], [1, 0], [1, 1], [0, 1]], "faces_vertices": [[0, 1, 2, 3]] * 100_001}
        ),
        ("A million faces", ".obj"): lambda: "v 0 0 0\n" + "f 1 1 1 1\n" * 1_000_000,
        ("1,000,001 lines", ".svg"): lambda: f"<svg>{'<line/>' * 1_000_001}</svg>",
        ("Nine million crossings", ".cp"): lambda: "".join(
            f"2 {k} 0 {k} 3000\n3 0 {k} 3000 {k}\n" for k in range(3000)
        ),
        ("2⁴⁰ copies by <use>", ".svg"): lambda: f'<svg><line id="n0"/>{doubling}</svg>',
        ("10¹⁰ copies of an entity", ".svg"): lambda: (
            f'<!DOCTYPE svg [<!ENTITY e0 "a">{laughs}]><svg>&e10;</svg>'
        ),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        counts: list[int] = []
        times: dict[str, list[float]] = {}
        for units in UNITS:
            count, paths = files(units, folder)
            counts.append(count)
            for kind, path in paths.items():
                times.setdefault(kind, []).append(
                    best_time(partial(quadfold.load, path), 1 + 2 * (count < 999))
                )
        print_table(
            "Import of a Miura-ori. In brackets, the time a panel over that at the first size: 1 is linear",
            ["File", *(f"{count:,} panels" for count in counts)],
            (
                [
                    kind,
                    *(
                        f"{milliseconds(t)} ({t / n * counts[0] / row[0]:.2f})"
                        for t, n in zip(row, counts, strict=True)
                    ),
                ]
                for kind, row in times.items()
            ),
        )
        print_table(
            "Refusal of a file past a limit",
            ["File", "Format", "Time"],
            (
                [what, extension, milliseconds(refusal_time(folder / f"large{extension}", text()))]
                for (what, extension), text in past_the_limits().items()
            ),
        )


if __name__ == "__main__":
    main()
