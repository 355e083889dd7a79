"""Energy, fvib, point-group order and bond order of given structures."""

import sqlite3
from contextlib import closing
from itertools import product

import numpy as np
import pytest
from clusters import reference
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation
from scipy.special import eval_legendre

import ljnet
from ljnet import formats
from ljnet.clusters import _descent, _potential, _symmetry, explorer, seeds
from ljnet.clusters.bond_order import CUTOFF, bond_order


def random_minima(atoms, count, seed=0):
    rng = np.random.default_rng(seed)
    sites = seeds.face_centred(3)
    ball = 1.1 * sites[np.argsort(np.linalg.norm(sites, axis=1))[:atoms]].ravel()
    return _descent.minimise(ball + rng.uniform(-0.3, 0.3, (count, 3 * atoms)))[1]


def moved(point, rng):
    """The same structure: turned, perhaps mirrored, shifted, and with its atoms renumbered."""
    x = rng.permutation(point.reshape(-1, 3)) * rng.choice([-1, 1])
    return (Rotation.from_quat(rng.normal(size=4)).apply(x) + rng.normal(size=3)).ravel()


@pytest.mark.parametrize("atoms", [6, 7, 8, 9, 15, 16, 17, 38, 75])
def test_kernels_agree_with_numpy(atoms):
    minima = random_minima(atoms, 3)
    points = minima + np.random.default_rng(1).normal(0, 0.03, minima.shape)
    energies, gradients = _potential.gradient(points)
    assert energies == pytest.approx([reference.energy(x) for x in points], abs=1e-10)
    assert gradients == pytest.approx(np.array([reference.gradient(x) for x in points]), abs=1e-10)
    assert _potential.fvib(minima) == pytest.approx([reference.fvib(x) for x in minima], abs=1e-5)


def test_the_reference_has_the_derivatives_of_its_energy():
    point = random_minima(7, 1)[0] + np.random.default_rng(1).normal(0, 0.03, 21)
    steps = 1e-6 * np.eye(21)
    for value, slope in (
        (reference.energy, reference.gradient),
        (reference.gradient, reference.hessian),
    ):
        differences = [(value(point + step) - value(point - step)) / 2e-6 for step in steps]
        assert slope(point) == pytest.approx(np.array(differences), abs=1e-5)


@pytest.mark.parametrize("kind", ["min", "ts"])
def test_pathsample_records_are_reproduced(data, kind):
    records = np.loadtxt(data / "lj38tiny" / f"{kind}.data")
    points = np.fromfile(data / "lj38tiny" / f"points.{kind}").reshape(len(records), -1)
    modes = explorer.softest_modes(points) if kind == "ts" else None
    assert _potential.gradient(points)[0] == pytest.approx(records[:, 0], abs=1e-8)
    assert _potential.fvib(points, modes) == pytest.approx(records[:, 1], abs=1e-3)
    assert _symmetry.point_group_order(points).tolist() == records[:, 2].tolist()


def pele_minima(data):
    path = data / "pele" / "lj75.sqlite"
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        query = "select _id, energy, fvib, pgorder from tbl_minima order by energy"
        records = np.array(database.execute(query).fetchall())
    ids = records[:, 0].astype(int).tolist()
    points = formats.read_geometries(path, ids)
    return records[:, 1:], np.array([points[at].ravel() for at in ids])


def test_pele_records_are_reproduced(data):
    records, points = pele_minima(data)
    assert _potential.gradient(points)[0] == pytest.approx(records[:, 0], abs=1e-8)
    assert _potential.fvib(points) == pytest.approx(records[:, 1], abs=1e-3)
    assert _symmetry.point_group_order(points).tolist() == records[:, 2].tolist()


def test_bond_order_of_the_funnel_bottoms(data):
    energies = np.loadtxt(data / "lj38tiny" / "min.data")[:, 0]
    lj38 = np.fromfile(data / "lj38tiny" / "points.min").reshape(len(energies), -1)
    lj75 = pele_minima(data)[1]
    expected = [[0.19090, 0.00310], [0.57446, 0.12947]]
    assert np.array(bond_order(lj38[np.argsort(energies)[:2]])).round(5).tolist() == expected
    expected = [[0.02994, 0.00657], [0.30576, 0.02068]]
    assert np.array(bond_order(lj75[:2])).round(5).tolist() == expected


def test_bond_order_agrees_with_the_addition_theorem():
    points = random_minima(20, 5)
    for point, *values in zip(points, *bond_order(points), strict=True):
        x = point.reshape(-1, 3)
        first, second = np.triu_indices(len(x), 1)
        bonds = ((x[first] - x[second]) / pdist(x)[:, None])[pdist(x) < CUTOFF]
        expected = [np.sqrt(eval_legendre(degree, bonds @ bonds.T).mean()) for degree in (4, 6)]
        assert values == pytest.approx(expected, abs=1e-12)


def test_bond_order_is_nan_where_it_has_no_meaning():
    points = [[0, 0, 0, 5, 0, 0], [1, 1, 1, 1, 1, 1], [0, 0, 0, np.nan, 0, 0]]
    assert np.isnan(bond_order(points)).all()


@pytest.mark.parametrize(
    "coordinates",
    [np.zeros(6), np.zeros((2, 7)), np.zeros((2, 2, 3)), [["a"] * 6], [[0] * 6, [0] * 3], None],
)
def test_bond_order_refuses_other_arrays(coordinates):
    with pytest.raises(ljnet.InputError, match="oordinates"):
        bond_order(coordinates)


def ring(count, radius, height, turn=0.0):
    angles = 2 * np.pi * np.arange(count) / count + turn
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), [height] * count])


SHAPES = {
    "Ih": (120, seeds.icosahedral(2)),
    "Oh": (48, list(product((-1, 1), repeat=3))),
    "Td": (24, [c for c in product((-1, 1), repeat=3) if np.prod(c) > 0]),
    "D6h, flat": (24, ring(6, 1, 0)),
    "D4d": (16, [*ring(4, 1, 1), *ring(4, 1, -1, np.pi / 4)]),
    "C5v": (10, [*ring(5, 1, 0), [0, 0, 1]]),
    "D3": (6, [*ring(3, 1, 1), *ring(3, 1, -1, 0.4)]),
    "C3": (3, [*ring(3, 1, 1), *ring(3, 2, -1, 0.4)]),
    "Ci": (2, np.kron([[1], [-1]], np.random.default_rng(0).normal(size=(4, 3)))),
    "C1": (1, np.random.default_rng(0).normal(size=(8, 3))),
}


@pytest.mark.parametrize("name", SHAPES)
def test_point_group_order_of_known_shapes(name):
    order, shape = SHAPES[name]
    rng = np.random.default_rng(0)
    points = np.array([moved(np.array(shape, float), rng) for _ in range(5)])
    points += rng.normal(0, 1e-5, points.shape)
    assert _symmetry.point_group_order(points).tolist() == [order] * 5


def test_fvib_is_nan_at_the_wrong_index():
    minimum = random_minima(9, 1)
    assert np.isnan(_potential.fvib(minimum, explorer.softest_modes(minimum))).all()
    # Symmetry holds a flat hexagon at a stationary point with several ways down.
    hexagon = _descent.minimise(ring(6, 1.1, 0).reshape(1, -1))[1]
    assert reference.vibrations(hexagon[0])[0][1] < 0
    assert np.isnan(_potential.fvib(hexagon)).all()
    assert np.isnan(_potential.fvib(hexagon, explorer.softest_modes(hexagon))).all()
