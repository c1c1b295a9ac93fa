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


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (exact.isentropic, [(0, 0.5, 3)]),
        (exact.mach_from_area_ratio, [(1, 2, 9), (True, False, True)]),
        (exact.prandtl_meyer_deg, [(1, 2, 9)]),
        (exact.expansion, [(1, 2, 3), (0, 10, 40)]),
        (exact.normal_shock, [(1, 2, 9), (1.4, 1.2, 5 / 3)]),
        (exact.pitot_pressure_ratio, [(0.5, 1, 3)]),
        (exact.max_deflection_deg, [(1, 2, 9)]),
        (exact.oblique_shock, [(2, 2, 5), (0, 15, 30), (1.4,) * 3, (False, True, False)]),
        (exact.conical_shock, [(2, 3), (20, 15)]),
        (exact.fanno, [(0.3, 1, 2)]),
        (exact.mach_from_fanno, [(5, 0.3, 0), (False, True, False)]),
        (exact.rayleigh, [(0.3, 1, 2)]),
        (exact.mach_from_rayleigh, [(0.3, 0.8, 1), (False, True, True)]),
        (lambda *x: exact.nozzle(*x)[1:], [(2, 2, 3, 1), (0.97, 0.75, 0.1, 0.3)]),
        (lambda p, t: exact.riemann((1, 0, p), (1, 1, 1)).sample(0.1, t), [(0.1, 9), (1, 0.2)]),
    ],
)
def test_an_array_gives_what_its_elements_give(function, arguments):
    one_by_one = [function(*each) for each in zip(*arguments, strict=True)]
    np.testing.assert_allclose(np.transpose(function(*arguments)), one_by_one, rtol=1e-12)


def test_a_bad_element_is_quoted():
    with pytest.raises(ValueError, match=r"Mach 1.5 can turn by at most 12.11 deg, not 15"):
        exact.oblique_shock([3, 1.5], 15)


@pytest.mark.parametrize("gamma", [1.2, 1.4])
@pytest.mark.parametrize("mach", [0.2, 0.9, 2.5])
def test_fanno_and_rayleigh_flow_keep_their_invariants(mach, gamma):
    for flow in (exact.fanno(mach, gamma), exact.rayleigh(mach, gamma)):
        assert flow.density_ratio * mach * flow.temperature_ratio**0.5 == pytest.approx(1)
        static, sonic = exact.isentropic(mach, gamma), exact.isentropic(1, gamma)
        total = flow.pressure_ratio * sonic.pressure_ratio / static.pressure_ratio
        assert flow.total_pressure_ratio == pytest.approx(total)
    assert flow.pressure_ratio * (1 + gamma * mach**2) == pytest.approx(1 + gamma)
    back = exact.mach_from_rayleigh(flow.total_temperature_ratio, mach > 1, gamma)
    assert back == pytest.approx(mach)

    # Momentum: d(p + rho u^2) = -(rho u^2 / 2) 4 f dx / D.
    near = mach + np.array([-1e-5, 1e-5])
    pressure, *_, length = exact.fanno(near, gamma)
    dynamic = np.mean(gamma * pressure * near**2) / 2
    assert np.diff(pressure * (1 + gamma * near**2)) == pytest.approx(dynamic * np.diff(length))
    assert exact.mach_from_fanno(length, mach > 1, gamma) == pytest.approx(near)


def test_the_nozzles_shock_stands_where_it_gives_the_back_pressure():
    x, backs = np.linspace(-1, 2.5, 3501), np.array([0.97, 0.85, 0.75, 0.6, 0.3])
    areas = 1 + np.sin(np.pi / 2 * x / 2.5) ** 2
    flow, along = exact.nozzle(2, backs), exact.nozzle_profile(areas, backs)
    assert flow.regime.tolist() == ["subsonic", "shock", "shock", "shock", "overexpanded"]
    assert [x[row > 1].max() for row in along.mach[1:4]] == pytest.approx([0.73, 1.09, 1.68], 0.01)
    np.testing.assert_allclose(along.pressure_ratio[:4, -1], backs[:4])
    mass_flow = along.density_ratio * along.mach * along.temperature_ratio**0.5 * areas
    np.testing.assert_allclose(mass_flow / flow.mass_flow[:, None], 1)
    assert flow.mass_flow[1:] == pytest.approx(1.2**-3)
