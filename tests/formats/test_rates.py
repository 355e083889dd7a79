"""The formats that hold rates at one temperature: DISCOTRESS's, and matrices."""

import numpy as np
import pytest
import scipy.io
import scipy.linalg
from formats.samples import GENERATOR, RATES, STATIONARY, TEXTS, lines, refusal, warned, write
from scipy import sparse

from ljnet import formats

DISCOTRESS = TEXTS["discotress"]
MARKET = TEXTS["matrix_market"]["rates.mtx"]


def generator(network, temperature=1.0):
    return network.to_sparse(temperature).toarray()


@pytest.mark.parametrize("kind", ["discotress", "matrix_market"])
def test_rates_hold_at_t0_and_are_powers_elsewhere(kind, tmp_path):
    network = formats.read(write(tmp_path, TEXTS[kind]), rate_temperature=0.3)
    assert (network.ids.tolist(), network.origin.rate_temperature) == ([1, 2, 3], 0.3)
    np.testing.assert_allclose(generator(network, 0.3), GENERATOR, rtol=1e-10)
    np.testing.assert_allclose(generator(network, 0.15).clip(0), RATES**2, rtol=1e-10)
    assert formats.read(tmp_path).origin.rate_temperature == 1


@pytest.mark.parametrize(
    "option", [{"rate_temperature": 0}, {"rate_temperature": "1"}, {"rate_convention": "wales"}]
)
def test_bad_options_are_refused(option, tmp_path):
    assert next(iter(option)) in refusal(write(tmp_path, DISCOTRESS), **option)


def test_discotress_sets_and_one_way_edges(tmp_path):
    files = {"stat_prob.dat": None, "edge_weights.dat": "0 -inf\n0 -inf\n-inf 0\n"}
    network = formats.read(write(tmp_path, DISCOTRESS | files))
    assert generator(network).clip(0).tolist() == [[0, 1, 1], [0, 0, 1], [0, 0, 0]]
    assert (network.origin.set_a, network.origin.set_b) == ((3,), (1, 2))


def test_discotress_warns_of_a_distribution_that_does_not_fit(tmp_path):
    files = {"stat_prob.dat": lines("%.10f", np.log(STATIONARY[::-1]))}
    assert "not the stationary" in warned(formats.read(write(tmp_path, DISCOTRESS | files)))


def test_the_public_discotress_example_has_its_jump_chains_distribution(data):
    network = formats.read(data / "discotress")
    rates = generator(network)
    visits = scipy.linalg.null_space(rates.T)[:, 0] * rates.diagonal()
    given = np.loadtxt(data / "discotress" / "stat_prob.dat")
    np.testing.assert_allclose(np.log(visits / visits.sum()), given, atol=1e-12)
    assert "jump chain" in warned(network)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"edge_conns.dat": "1 2\n2 3\n"}, "edge_weights.dat, line 3: this record has no partner"),
        ({"edge_conns.dat": "1 2\n2 3\n3 0\n"}, "edge_conns.dat, line 3: node 0"),
        ({"edge_conns.dat": "1 2\n2 4\n3 1\n"}, "line 2: node 4 does not exist (stat_prob.dat"),
        ({"edge_conns.dat": "1 1 2\n2 2 3\n3 3 1\n"}, "edge_conns.dat, line 1: '1 1 2' has 3"),
        ({"edge_conns.dat": DISCOTRESS["edge_weights.dat"]}, "edge_conns.dat, line 1"),
        ({"edge_weights.dat": "1\n2\n3\n4\n5\n6\n"}, "edge_weights.dat, line 1: '1' has 1 column"),
        ({"edge_weights.dat": DISCOTRESS["edge_weights.dat"][:-5]}, "line 3: the last line is cut"),
        ({"edge_weights.dat": "0.2 0.1\n0.3 0.05\n0.4 0.025\n"}, "plain probabilities"),
        ({"input.kmc": "NNODES 3\nDISCRETETIME\n"}, "input.kmc, line 2: DISCRETETIME"),
        ({"nodes.A": "4\n"}, "nodes.A, line 1: the id 4 does not exist"),
    ],
)
def test_discotress_refusals(files, expected, tmp_path):
    assert expected in refusal(write(tmp_path, DISCOTRESS | files))


def save(folder, matrix, form):
    path = folder / ("rates.mtx" if form.startswith("mtx") else "rates.npz")
    if form.startswith("mtx"):
        scipy.io.mmwrite(path, matrix if form == "mtx dense" else sparse.coo_array(matrix))
    elif form == "dense":
        np.savez(path, matrix)
    else:
        sparse.save_npz(path, sparse.coo_array(matrix).asformat(form))
    return path


FORMS = ["csr", "csc", "coo", "dia", "bsr", "dense", "mtx", "mtx dense"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrices_as_scipy_writes_them(form, symmetric, tmp_path):
    random = np.random.default_rng(1)
    rates = np.exp(random.uniform(-8, 3, (9, 9))) * (random.random((9, 9)) < 0.5) * (1 - np.eye(9))
    rates = rates + rates.T if symmetric else rates
    matrix = rates - np.diag(rates.sum(axis=1))
    network = formats.read(save(tmp_path, matrix, form))
    np.testing.assert_allclose(generator(network), matrix, rtol=1e-14)
    assert (network.ids[0], warned(network)) == (int(form.startswith("mtx")), "")


@pytest.mark.parametrize("form", ["csr", "mtx"])
@pytest.mark.parametrize(
    ("matrix", "warning"),
    [
        (GENERATOR.T, "the columns sum to 0"),
        (RATES, "no diagonal"),
        (GENERATOR - np.eye(3), "neither the rows nor the columns"),
    ],
)
def test_the_diagonal_tells_the_direction(matrix, warning, form, tmp_path):
    network = formats.read(save(tmp_path, matrix, form))
    np.testing.assert_allclose(generator(network), GENERATOR, rtol=1e-14)
    assert warning in warned(network)


@pytest.mark.parametrize("form", ["csr", "dense", "mtx"])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (-GENERATOR, "change its sign"),
        (np.eye(3) + GENERATOR / 10, "transition probabilities"),
        (GENERATOR[:2], "must be square"),
        (GENERATOR * [1, np.nan, 1], "NaN"),
        (GENERATOR + 0j, "complex"),
        (np.zeros((3, 3)), "empty of connections"),
    ],
)
def test_a_matrix_that_holds_no_rates_is_refused(matrix, cause, form, tmp_path):
    assert cause in refusal(save(tmp_path, matrix, form))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MARKET.replace("real", "pattern"), "line 1: "),
        (MARKET.partition("\n")[2], "line 1: "),
        (MARKET.replace("3 3 9\n", ""), "line 3: the size line must hold"),
        (MARKET.replace("3 3 9", f"3 3 {'9' * 25}.25"), "line 3: the size line must hold"),
        (MARKET.replace("3 3 9", "3 3 10"), "line 3: the size line promises 10 entries, but 9"),
        (MARKET.replace("3 3 9", "3 3 8"), "line 3: the size line promises 8"),
        (MARKET.replace("\n1 2 ", "\n0 2 "), "line 5: row 0 does not exist"),
        (MARKET.replace("\n1 2 ", "\n1 4 "), "line 5: column 4 does not exist"),
        (MARKET.replace("general", "symmetric"), "line 5: a symmetric matrix lists one triangle"),
    ],
)
def test_matrix_market_refusals(text, expected, tmp_path):
    assert f"rates.mtx, {expected}" in refusal(write(tmp_path, {"rates.mtx": text}))


@pytest.mark.parametrize(
    "change",
    [
        {"indices": [1, 2_000_000]},
        {"indices": [1, -7]},
        {"indices": [0.5, 0.25]},
        {"indptr": [0, 2_000_000, 2]},
        {"indptr": [0, 5, 0]},
        {"indptr": [0, 1, 1]},
        {"format": "lil"},
        {"shape": 2},
        {"data": np.array([1.0, None])},
    ],
)
def test_an_npz_that_would_mislead_scipy_is_refused(change, tmp_path):
    arrays = {"format": "csr", "shape": [2, 2], "data": [1.0, 2.0], "indices": [1, 0]}
    arrays["indptr"] = [0, 1, 2]
    np.savez(tmp_path / "a.npz", **arrays)
    assert formats.read(tmp_path).size == 2
    np.savez(tmp_path / "a.npz", **arrays | change)
    assert "damaged, or holds no rate matrix" in refusal(tmp_path)
