"""The exact solutions against tabulated values and their own identities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyibm import exact

gammas = st.floats(1.1, 1.67)
states = st.tuples(st.floats(0.05, 10), st.floats(-4, 4), st.floats(0.05, 10))


@pytest.mark.parametrize(
    ("mach", "turn", "angle"), [(2, 15, 45.344), (2, 20, 53.423), (4, 10, 22.234), (10, 15, 19.942)]
)
def test_the_papers_shock_angles(mach, turn, angle):
    assert exact.oblique_shock(mach, turn).angle_deg == pytest.approx(angle, abs=1e-3)


def test_tabulated_values():
    assert exact.normal_shock(2) == pytest.approx(
        (90, 0.57735, 4.5, 2.66667, 1.6875, 0.72087), 1e-4
    )
    pitot = [exact.pitot_pressure_ratio(mach) for mach in (2, 3, 5)]
    assert pitot == pytest.approx([5.640, 12.061, 32.653], abs=1e-3)
    assert exact.isentropic(2) == pytest.approx((0.12780, 0.23005, 0.55556, 1.6875), rel=1e-4)
    assert exact.prandtl_meyer_deg(2) == pytest.approx(26.380, abs=1e-3)
    assert exact.max_deflection_deg(2) == pytest.approx(22.974, abs=1e-3)
    assert exact.oblique_shock(2, 0).angle_deg == pytest.approx(30)
    assert exact.oblique_shock(2, 0, strong=True) == pytest.approx(exact.normal_shock(2))
    assert exact.conical_shock(2, 20)[::2] == pytest.approx((37.796, 1.9115), rel=5e-5)
    assert exact.conical_shock(3, 15)[::2] == pytest.approx((25.259, 2.0906), rel=5e-5)
    sod = exact.riemann((1, 0, 1), (0.125, 0, 0.1))
    assert (sod.pressure, sod.velocity) == pytest.approx((0.30313, 0.92745), rel=1e-5)


@given(st.floats(1.05, 8), st.floats(0, 25), gammas)
def test_inverses(mach, turn, gamma):
    after = exact.expansion(mach, turn / 2, gamma).mach
    turned = exact.prandtl_meyer_deg(after, gamma) - exact.prandtl_meyer_deg(mach, gamma)
    assert turned == pytest.approx(turn / 2, abs=1e-9)
    for value in (mach, 1 / mach):
        area = exact.isentropic(value, gamma).area_ratio
        assert exact.mach_from_area_ratio(area, value > 1, gamma) == pytest.approx(value)


@given(states, states, gammas)
def test_the_riemann_solution_conserves(left, right, gamma):
    def conserved(density, velocity, pressure):
        momentum = density * velocity
        return np.array([density, momentum, pressure / (gamma - 1) + momentum * velocity / 2])

    def flux(state):
        return conserved(*state) * state[1] + np.array([0, 1, state[1]]) * state[2]

    x = np.linspace(-25, 25, 400_000)
    total = conserved(*exact.riemann(left, right, gamma).sample(x, 1)).mean(axis=1) * 50
    expected = 25 * (conserved(*left) + conserved(*right)) + flux(left) - flux(right)
    np.testing.assert_allclose(total, expected, atol=1e-4 * expected[2])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: exact.oblique_shock(2, 30), "detaches.*22.97"),
        (lambda: exact.conical_shock(1.2, 30), "detaches"),
        (lambda: exact.normal_shock(0.5), "at least 1"),
        (lambda: exact.expansion(2, 120), "vacuum"),
        (lambda: exact.riemann((1, 0, -1), (1, 0, 1)), "left density and pressure"),
    ],
)
def test_impossible_requests_are_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()
