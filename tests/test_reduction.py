import mpmath as mp
import numpy as np
import pytest
from chains import digits, generator, lumped, random_landscape, random_network, stationary

import ljnet
from ljnet import spectral, synthetic


def test_the_papers_bounds_leave_two_states():
    network = synthetic.landscape(500)
    hierarchy = ljnet.sweep(network)
    mode = hierarchy.mode(2)
    summit = mode.delta + network.energy[1] - network.energy[0]
    reduction = ljnet.reduce(network, summit, mode.delta)
    assert (reduction.ids.tolist(), reduction.max_degree) == ([1, 2], 1)
    pair, rates = ljnet.eigenpair(reduction, mode, 0.1), spectral.lumped_rates(reduction, 0.1)
    assert (pair.rank, pair.status) == (1, "certified")
    assert pair.log_eigenvalue == pytest.approx(np.logaddexp(*rates.log_rate), abs=1e-13)
    lifted = reduction.lift(pair.right)
    assert np.isnan(lifted).sum() == 500 - reduction.network.size > 0
    assert (lifted[network.locate(hierarchy.cycle(mode.k))] == pair.right[1]).all()

    for bounds in ((summit - 1e-9, 0), (np.inf, mode.delta + 1e-9), (0, 0), (np.inf, np.inf)):
        pair = ljnet.eigenpair(ljnet.reduce(network, *bounds), mode, 0.1)
        assert pair.status == "absent" and np.isnan(pair.log_eigenvalue)


def test_bounds_typed_in_decimals_are_met_exactly():
    network = ljnet.Landscape(
        ids=[1, 2], energy=[-173.9, -173.3], fvib=[0, 0], order=[1, 1],
        ts_ids=[1], ts_energy=[-169.7], ts_fvib=[0], ts_order=[1], min1=[0], min2=[1],
    )  # fmt: skip
    assert network.ts_energy[0] - network.energy[0] > 4.2
    assert ljnet.reduce(network, 4.2, 3.6).states == 2


@pytest.mark.parametrize("make", [random_landscape, random_network])
def test_lumped_rates_are_weighted_by_the_invariant_distribution(make):
    network = make(14, 1)
    reduction = ljnet.reduce(network, delta_min=0.5)
    frame = ljnet.sweep(network).to_frame()
    assert reduction.states == 1 + (frame["delta"] >= 0.5).sum() < 12
    rates = spectral.lumped_rates(reduction, 0.01)
    with digits(0.01):
        matrix = lumped(generator(network, 0.01), reduction.lump)
        exact = [float(mp.log(matrix[int(i), int(j)])) for i, j in zip(*rates[1:3], strict=True)]
        pi = [float(mp.log(p)) for p in stationary(matrix)]
    np.testing.assert_allclose(rates.log_rate, exact, rtol=0, atol=1e-11)
    np.testing.assert_allclose(rates.log_stationary, pi, rtol=0, atol=1e-11)


def test_a_stored_reduction_comes_back():
    network = synthetic.landscape(300)
    reduction = ljnet.reduce(network, 7, 0.5)
    again = ljnet.Reduction.from_frame(network, reduction.to_frame(), 7, 0.5)
    assert again.to_frame().equals(reduction.to_frame())
    with pytest.raises(ljnet.InputError, match="another v_max"):
        ljnet.Reduction.from_frame(network, reduction.to_frame(), 2, 0.5)


def test_refusals():
    network = synthetic.five_state()
    for call, message in [
        (lambda: ljnet.reduce(network, v_max=3), "irreversible"),
        (lambda: ljnet.reduce(network, delta_min=-1), "from 0 up"),
        (lambda: ljnet.reduce(network, v_max=np.nan), "from 0 up"),
        (lambda: ljnet.reduce(network, delta_min="2"), "a number"),
        (lambda: ljnet.reduce(network).lift([1, 2]), "each of 5"),
    ]:
        with pytest.raises(ljnet.InputError, match=message):
            call()
