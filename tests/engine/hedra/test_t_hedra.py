"""T-hedra against the paper's closed form, which shares nothing with the vertex kinematics."""

import numpy as np
import pytest

import quadfold
from quadfold.base.errors import QuadfoldError
from quadfold.folding.construct import sheet_from_vertices
from quadfold.folding.poses import fold
from quadfold.hedra import trapezoidal
from quadfold.solving.presets import catalogue
from tests.engine.oracle import dihedral_angles, rigid_distance


def paper_data(seed, rows, columns):
    """Return a pleated (η, θ, a, b, z), in the paper's notation."""
    rng = np.random.default_rng(seed)
    zigzag = 0.45 * (-1) ** np.arange(columns)
    eta, theta = (sign * zigzag + rng.uniform(0, 0.6, columns) / columns for sign in (1, -1))
    a = np.append(0, np.cumsum(rng.uniform(0.7, 1.3, rows)))
    z = np.append(0, np.cumsum(rng.uniform(0.6, 1.2, rows) * (-1) ** np.arange(rows)))
    return eta, theta, a, rng.uniform(0.8, 1.4, columns), z


def paper_pose(eta, theta, a, b, z, t):
    """Return the vertices at the paper's parameter t, and the headings φ of the profile planes."""
    c = np.append(1, np.cumprod(np.cos(eta) / np.cos(theta)))
    eta = np.arcsin(np.sin(eta) * c[:-1] / np.sqrt(c[:-1] ** 2 + t))
    theta = np.arcsin(np.sin(theta) * c[1:] / np.sqrt(c[1:] ** 2 + t))
    phi = np.append(0, np.cumsum(eta + theta))
    psi = phi[1:] - theta
    plan = np.append(0, np.cumsum(b * 1j * np.exp(1j * psi))) + np.outer(
        a, np.sqrt(c**2 + t) * np.exp(1j * phi)
    )
    rises = np.sign(np.diff(z)) * np.sqrt(np.diff(z) ** 2 - t * np.diff(a) ** 2)
    heights = np.append(0, np.cumsum(rises))[:, None] + 0 * plan.real
    return np.stack([plan.real, plan.imag, heights], axis=-1), phi


@pytest.mark.parametrize(("seed", "rows", "columns"), [(0, 3, 3), (1, 6, 9), (2, 14, 14), (3, 40, 40)])
def test_the_motion_matches_the_closed_form(seed, rows, columns):
    data = paper_data(seed, rows, columns)
    rest, planes = paper_pose(*data, 0)
    net = trapezoidal.t_hedron(np.column_stack([data[2], data[4]]), rest[0, :, :2], planes)
    size = np.linalg.norm(np.ptp(rest, axis=(0, 1)))
    assert np.abs(net.vertices - rest).max() < 1e-14 * size

    sheet = sheet_from_vertices(net.vertices, driver=columns * (rows // 2))
    topology = sheet.topology
    driver = list(topology.creases).index(sheet.motion.driver)
    flattest = ((np.diff(data[4]) / np.diff(data[2])) ** 2).min()
    for t in np.linspace(-0.6, 0.95 * flattest, 9):
        expected = paper_pose(*data, t)[0]
        angle = dihedral_angles(expected.reshape(-1, 3), topology.faces.tolist(), topology.edges)[driver]
        assert rigid_distance(fold(sheet, angle).vertices, expected) < 1e-12 * size


def data_of(vertices):
    """Read (η, θ, a, b, z) off a T-hedron's pose, with its first profile plane along x."""
    plan = vertices[..., 0] + 1j * vertices[..., 1]
    offsets = plan - plan[0]
    planes = offsets[np.abs(offsets[:, 0]).argmax()]
    sides = np.diff(plan[0]) / 1j
    sense = np.sign((sides / planes[:-1]).real)
    eta, theta = np.angle(sense * sides / planes[:-1]), np.angle(planes[1:] / (sense * sides))
    return (
        eta,
        theta,
        (offsets[:, 0] / planes[0]).real * abs(planes[0]),
        sense * np.abs(sides),
        vertices[:, 0, 2],
    )


@pytest.mark.parametrize("name", [preset.name for preset in catalogue() if preset.kind == "t-hedron"])
def test_every_preset_moves_as_the_closed_form_does(name):
    sheet = quadfold.load(name).sheet
    rest, topology = fold(sheet).vertices, sheet.topology
    eta, theta, a, _, z = data = data_of(rest)
    widths = np.cumprod(np.append(1, np.cos(eta) / np.cos(theta)))[:-1] * np.cos(eta)
    driver, compared = list(topology.creases).index(sheet.motion.driver), 0
    for t in np.linspace(-0.95 * (widths**2).min(), 0.95 * ((np.diff(z) / np.diff(a)) ** 2).min(), 15):
        expected = paper_pose(*data, t)[0]
        angle = dihedral_angles(expected.reshape(-1, 3), topology.faces.tolist(), topology.edges)[driver]
        if sheet.fold_range[0] <= angle <= sheet.fold_range[1]:
            size = np.linalg.norm(np.ptp(expected, axis=(0, 1)))
            assert rigid_distance(fold(sheet, angle).vertices, expected) < 1e-12 * size
            compared += 1
    assert compared >= 8


PROFILE = np.array([[0, 0], [0.5, 0.6], [1.1, 0.2], [1.4, 0.9]])
TRAJECTORY = np.array([[3, 0], [3.1, 1], [2.6, 2.1], [1.9, 2.7], [0.6, 3.2]])


def test_molding_planes_make_isosceles_trapezoids():
    net = trapezoidal.t_hedron(PROFILE, TRAJECTORY, trapezoidal.molding_planes(TRAJECTORY))
    legs = np.linalg.norm(np.diff(net.vertices, axis=0), axis=-1)
    assert np.ptp(legs, axis=1).max() < 1e-14


def test_axial_planes_contain_the_axis():
    vertices = trapezoidal.t_hedron(PROFILE, TRAJECTORY, trapezoidal.axial_planes(TRAJECTORY)).vertices
    assert np.ptp(np.arctan2(vertices[..., 1], vertices[..., 0]), axis=0).max() < 1e-14


def test_translational_planes_make_parallelograms():
    net = trapezoidal.t_hedron(PROFILE, TRAJECTORY, trapezoidal.translational_planes(TRAJECTORY))
    assert np.ptp(np.diff(net.vertices, axis=1), axis=0).max() < 1e-14


def test_a_profile_that_reaches_past_the_axis_is_refused():
    with pytest.raises(QuadfoldError, match=r"Panels cross at row .*narrow it"):
        trapezoidal.t_hedron(PROFILE * [-3, 1], TRAJECTORY, trapezoidal.axial_planes(TRAJECTORY))


def test_a_trajectory_inside_the_profile_plane_is_refused():
    with pytest.raises(QuadfoldError, match="runs along the profile's plane at segment 2"):
        trapezoidal.t_hedron(PROFILE, np.array([[0, 0], [0, 1], [1, 1.0]]), np.zeros(3))
