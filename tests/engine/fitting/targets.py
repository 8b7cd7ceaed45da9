"""Surfaces to fit, and a measure of distance that shares no code with the fitter."""

import numpy as np
import shapely
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

import quadfold


def barrel(opening=150, length=2.5):
    half = np.radians(opening) / 2
    return lambda u, v: (np.sin(half * u), length * v / 2, np.cos(half * u))


def spiral_vault(length=3.0):
    def point(u, v):
        radius = np.exp(0.45 * u)
        return radius * np.sin(1.4 * u), length * v / 2, radius * np.cos(1.4 * u)

    return point


def wave(height=0.3):
    return lambda u, v: (1.5 * u, v, height * np.sin(np.pi * u))


def cone(opening=140, small=0.5, height=1.6):
    def point(u, v):
        radius, turn = small + (1 - small) * (v + 1) / 2, np.radians(opening) * u / 2
        return radius * np.sin(turn), height * v / 2, radius * np.cos(turn)

    return point


def ramp(turn=270, inner=0.5, pitch=1.2):
    def point(u, v):
        radius, angle = inner + (1 - inner) * (1 - v) / 2, np.radians(turn) * u / 2
        return radius * np.cos(angle), radius * np.sin(angle), pitch * angle / (2 * np.pi)

    return point


def dome(x=0.6, y=0.6):
    return lambda u, v: (x * u, y * v, np.sqrt(1 - (x * u) ** 2 - (y * v) ** 2))


def globe(longitude=100, south=-10, north=60):
    def point(u, v):
        east, up = np.radians(longitude) * u / 2, np.radians(south + (north - south) * (v + 1) / 2)
        return np.cos(up) * np.cos(east), np.cos(up) * np.sin(east), np.sin(up)

    return point


def cap(opening=50):
    def point(u, v):
        x, y = u * np.sqrt(1 - v * v / 2), v * np.sqrt(1 - u * u / 2)
        down = np.radians(opening) * np.hypot(x, y)
        reach = np.radians(opening) * np.sinc(down / np.pi)
        return reach * x, reach * y, np.cos(down)

    return point


def saddle(rise=0.4, length=1.0):
    return lambda u, v: (u, length * v, rise * (u * u - v * v))


def hypar(rise=0.5, length=1.0):
    return lambda u, v: (u, length * v, rise * u * v)


def quads(rows, columns):
    index = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, -1)
    return np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)


def meshed(shape, rows=48, columns=24):
    """Return the points and quads of `shape`, a function on the square from -1 to 1."""
    u, v = np.meshgrid(np.linspace(-1, 1, rows + 1), np.linspace(-1, 1, columns + 1), indexing="ij")
    return np.stack(shape(u.ravel(), v.ravel()), axis=-1), quads(rows, columns)


def scrambled(shape, seed):
    """Return `shape` in uneven, shuffled triangles that face either way, at some size and place."""
    random = np.random.default_rng(seed)
    side = np.linspace(-1, 1, 49)[:-1]
    one = np.ones_like(side)
    rim = np.column_stack(
        [np.concatenate([side, one, -side, -one]), np.concatenate([-one, side, one, -side])]
    )
    inner = 1.96 * random.random((1200, 2)) ** [1.0, 1.6] - 0.98
    places = random.permutation(np.vstack([rim, inner]))
    faces = random.permutation(Delaunay(places * [2, 1]).simplices)
    faces = np.where(random.random((len(faces), 1)) < 0.3, faces[:, ::-1], faces)
    points = Rotation.from_quat(random.normal(size=4)).apply(np.stack(shape(*places.T), axis=-1))
    return (points + 5 * random.normal(size=3)) * 10 ** random.uniform(-2, 3), faces


def obj_text(points, faces):
    lines = ["v " + " ".join(map(repr, point)) for point in np.asarray(points).tolist()]
    return "\n".join(lines + ["f " + " ".join(str(k + 1) for k in face) for face in faces]) + "\n"


def distances(first, second, samples=1500):
    """Return the RMS distance from each mesh (points, faces) to the other, over the second's diagonal."""
    import trimesh

    origin, size = np.mean(second[0], axis=0), np.linalg.norm(np.ptp(second[0], axis=0))
    # trimesh's tolerances are absolute, and suit a model some hundreds across.
    a, b = (
        trimesh.Trimesh(
            (points - origin) * 1000 / size, trimesh.geometry.triangulate_quads(faces), process=False
        )
        for points, faces in (first, second)
    )
    gaps = (
        trimesh.proximity.closest_point(other, trimesh.sample.sample_surface(one, samples, seed=1)[0])[1]
        for one, other in ((a, b), (b, a))
    )
    return tuple(float(np.sqrt((gap**2).mean())) / 1000 for gap in gaps)


def mesh_of(design):
    return design.pose().points, design.sheet.mesh.triangles()


def other_inputs(family):
    """Return a preset with another angle, other lengths, other units and another pose."""
    design = quadfold.load(family, units=(5, 6), lengths="quadratic")
    name = quadfold.solve(family).free[0]
    design = design.edit(**{name: design.inputs[name] + 0.04})
    return design.at(float(np.clip(0.9 * design.angle, *design.sheet.fold_range)))


def unit_centres(design):
    """Return the mean of every window of one unit's vertices: a grid with the pleats averaged out."""
    windows = np.lib.stride_tricks.sliding_window_view(
        design.pose().vertices, design.sheet.period, axis=(0, 1)
    )
    return windows.mean(axis=(3, 4))


def unpleated(design):
    """Return the mesh of `unit_centres`, carried on straight to the sheet's border."""
    grid = unit_centres(design)
    for period in design.sheet.period:
        ends = [grid[k] + (grid[k] - grid[k + step]) * (period - 1) / 2 for k, step in ((0, 1), (-1, -1))]
        grid = np.concatenate([ends[0][None], grid, ends[1][None]]).swapaxes(0, 1)
    return grid.reshape(-1, 3), quads(len(grid) - 1, grid.shape[1] - 1)


def roof(x, y):
    """A gently domed and twisted roof over the square from -1 to 1."""
    return 0.45 - 0.3 * x * x - 0.15 * y * y + 0.06 * x * y


def humps(x, y):
    tops = ((0.5, 0.1, 0.32), (-0.45, 0.35, 0.26), (-0.1, -0.55, 0.22))
    return sum(high * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.16) for a, b, high in tops)


def _lobes():
    turns = np.linspace(0, 2 * np.pi, 160, endpoint=False)
    return shapely.Polygon(
        (0.85 + 0.2 * np.cos(4 * turns))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    )


def _over(height):
    return lambda x, y: (x, y, height(x, y))


def _deep_dome(x, y):
    opening = np.radians(80)
    down = opening * np.hypot(x, y)
    return opening * np.sinc(down / np.pi) * x, opening * np.sinc(down / np.pi) * y, np.cos(down)


_SQUARE, _DISC = shapely.box(-1, -1, 1, 1), shapely.Point(0, 0).buffer(1, 16)
# Each is a plan, and the surface over it.
ROOFS = {
    "Courtyard": (_SQUARE - shapely.box(-1 / 3, -1 / 3, 1 / 3, 1 / 3), _over(roof)),
    "L-shaped": (_SQUARE - shapely.box(0, 0, 2, 2), _over(roof)),
    "Round": (_DISC, _over(roof)),
    "Deep dome": (_DISC, _deep_dome),
    "Lobed, with humps": (_lobes(), _over(humps)),
}


def roof_mesh(name, way):
    """Return a roof on a square grid (0), on a fine slanted one (1), or in random cells and anywhere (2)."""
    plan, surface = ROOFS[name]
    random = np.random.default_rng(7)
    if way == 2:
        cells = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(random.uniform(-1.2, 1.2, (700, 2))))
        )
    else:
        step = (1 / 12, 1 / 23)[way]
        x, y = np.meshgrid(*[np.arange(-1.5, 1.5, step).round(12)] * 2)
        cells = shapely.box(x, y, (x + step).round(12), (y + step).round(12)).ravel()
        cells = shapely.transform(
            cells, lambda p: p @ Rotation.from_euler("z", 0.4 * way).as_matrix()[:2, :2]
        )
    pieces = shapely.get_parts(shapely.intersection(cells, plan, grid_size=1e-5))
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces[shapely.area(pieces) > 0]))
    corners = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)[:, :3]
    places, faces = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    points = np.stack(surface(*places.T), axis=-1)
    if way == 2:
        points = (Rotation.from_quat(random.normal(size=4)).apply(points) + np.array([3, -8, 5])) * 12.5
    return points, faces.reshape(-1, 3)


def plan_miss(mesh, target):
    """Return the bare and the overhanging area together, as a share of the target's plan."""
    points, faces = target
    up = np.cross(*(points[faces[:, 1:]] - points[faces[:, :1]]).swapaxes(0, 1)).sum(axis=0)
    view = np.linalg.svd(up[None])[2][1:].T / np.linalg.norm(np.ptp(points, axis=0))
    sheet, plan = (
        shapely.union_all(shapely.buffer(shapely.polygons((xyz @ view)[triangles]), 1e-7, quad_segs=1))
        for xyz, triangles in (mesh, target)
    )
    return sheet.symmetric_difference(plan).area / plan.area
