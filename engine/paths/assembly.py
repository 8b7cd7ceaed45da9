"""Join the series of a motion's legs into one mechanism, with the panels as they were drawn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.graphs import connected_components
from ..sheet.faces import edge_lengths, panel_area_vectors
from ..sheet.panel_mesh import PanelMesh, padded
from .folding_path import QUANTUM, FoldingPath
from .linkage import Linkage
from .series import Piece
from .triangulation import joined_faces

# Radians. A sheet rests where its sharpest crease first gets here, which shows its form and leaves it open.
_RESTING = np.radians(125)
_LOOKS = 12  # at each piece
_NEGLIGIBLE = 4 * QUANTUM
_LEVEL = 1e-9  # radians


def assembled(
    linkage: Linkage,
    opening: list[list[Piece]],
    closing: list[list[Piece]],
    rigidity: str,
    bent: Bools,
    shut: Floats,
) -> FoldingPath:
    """Return the path back along the `opening` legs to the drawn pose, and on along `closing`.

    Args:
        bent: (H,), the diagonals that bend.
        shut: (H,), the side on which each hinge comes nearest to 180°.
    """
    creases = linkage.creases
    legs = [*([_backwards(piece) for piece in leg[::-1]] for leg in opening[::-1]), *closing]
    pieces = [piece for leg in legs for piece in leg]
    knots = np.cumsum([0.0, *(piece.length for piece in pieces)])
    knots = np.append(knots[:-1] * np.pi / knots[-1], np.pi)
    leg_ends = knots[np.cumsum([0, *map(len, legs)])].tolist()
    mesh = _panel_mesh(linkage, creases.is_crease | bent)
    edges = mesh.find_edges(*creases.hinges[:, :2].T)
    senses, facets = np.zeros(len(mesh.edges)), np.zeros(len(mesh.edges), dtype=bool)
    senses[edges[edges >= 0]], facets[edges[edges >= 0]] = shut[edges >= 0], bent[edges >= 0]
    placement = np.diag([*[linkage.unit * linkage.size] * 3, 1.0])
    placement[:3, 3] = linkage.centre
    path = FoldingPath(
        mesh,
        knots,
        tuple(_rounded(piece.coefficients.swapaxes(1, 2) / linkage.size) for piece in pieces),
        senses * mesh.hinges,
        facets & mesh.hinges,
        placement,
        leg_ends[len(opening)],
        tuple(end for number, end in enumerate(leg_ends[1:-1], 1) if number != len(opening)),
        rigidity,
    )
    return _measured(
        path, linkage, rests_as_drawn=bool(opening) or np.abs(linkage.drawn.angles).max() > _LEVEL
    )


def _backwards(piece: Piece) -> Piece:
    signs = (-1.0) ** np.arange(len(piece.coefficients))
    return replace(piece, coefficients=piece.coefficients * signs[:, None, None])


def _rounded(coefficients: Floats) -> Floats:
    terms = 1 + np.flatnonzero(np.abs(coefficients).max(axis=(1, 2)) > _NEGLIGIBLE)[-1]
    return np.ascontiguousarray(np.round(coefficients[:terms] / QUANTUM) * QUANTUM + 0.0)


def _panel_mesh(linkage: Linkage, turning: Bools) -> PanelMesh:
    """Return the mesh in which triangles are one panel wherever the hinge between them is not `turning`."""
    triangles = linkage.creases.mesh
    fixed = np.flatnonzero(triangles.hinges)[~turning]
    panels = connected_components(len(triangles.faces), triangles.edge_faces[fixed].T)
    # The diagonals of the thinnest triangles go first.
    diagonals = triangles.edges[fixed[np.argsort(linkage.stiff_weights[~turning], kind="stable")]]
    faces, sources = joined_faces(linkage.drawn.points.T, triangles.faces, diagonals)
    order = np.argsort(panels[sources], kind="stable")
    return PanelMesh.of(padded(faces)[order], panels[sources][order])


def _measured(path: FoldingPath, linkage: Linkage, *, rests_as_drawn: bool) -> FoldingPath:
    """Fill in what its own vertices show: its share, its peaks, where it rests and what stands still."""
    creases, mesh = linkage.creases, path.mesh
    lengths, bend, strain, rest = edge_lengths(mesh, creases.points), 0.0, 0.0, None
    for low, high in zip(path.knots, path.knots[1:], strict=False):
        angles = np.linspace(low, high, _LOOKS * (1 if path.rigidity == "rigid" else 4))
        points, folds = path.sample(angles)
        bend = max(bend, float(np.abs(folds[:, path.facets]).max(initial=0)))
        strain = max(strain, float(np.abs(edge_lengths(mesh, points) / lengths - 1).max()))
        sharpest = np.abs(folds).max(axis=1)
        if rest is None and (past := np.flatnonzero(sharpest > _RESTING)).size:
            around = [max(past[0] - 1, 0), past[0]]
            rest = float(
                np.radians(max(round(np.degrees(np.interp(_RESTING, sharpest[around], angles[around]))), 1))
            )
    edges = mesh.find_edges(*creases.hinges[:, :2].T)
    in_sequence = len(path.stage_ends) > 0 or mesh.hinges.sum() == mesh.panel_count - 1
    return replace(
        path,
        rest_angle=path.rest_angle if rests_as_drawn else np.pi if rest is None else rest,
        share=creases.share(np.where(edges >= 0, folds[-1, edges], 0.0)),
        peak_bend=bend,
        peak_strain=strain if path.rigidity == "stretching" else 0.0,
        base=_middle_panel(mesh, creases.points)
        if in_sequence and len(linkage.pieces) == 1 and not rests_as_drawn
        else None,
    )


def _middle_panel(mesh: PanelMesh, points: Floats) -> int:
    """Return a panel that is large and near the middle of the flat sheet."""
    areas = np.linalg.norm(panel_area_vectors(mesh, points), axis=1)
    corners = points[mesh.faces[mesh.panel_starts[:-1]]]
    real = mesh.faces[mesh.panel_starts[:-1], :, None] >= 0
    middles = (corners * real).sum(axis=1) / real.sum(axis=1)
    away = np.linalg.norm(middles - areas @ middles / areas.sum(), axis=1)
    return int(np.round((np.sqrt(areas) - 2 * away) / np.sqrt(areas.max()), 6).argmax())
