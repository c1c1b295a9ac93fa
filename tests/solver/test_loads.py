"""Forces, torques, surface values and probes."""

import numpy as np
import pytest
from builders import UNIT_GAS, box_mesh, in_box, in_stream, solved, sphere_mesh, totals

import cyibm as ib

SHAPES = pytest.mark.parametrize(
    "shape",
    [
        ib.Circle(0.4),
        ib.Ellipse(0.9, 0.4),
        ib.Rectangle(0.5, 0.5),
        ib.Wedge(0.7, 20),
        ib.Naca("4424", 0.8),
        ib.Polygon([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (0, -0.1), (-0.5, 0.5)]),
        ib.Sphere(0.5),
        ib.Box(0.8, 0.5, 0.6),
        ib.Cone(0.6, 35),
        ib.Extruded(ib.Circle(0.4), 0.6),
        ib.Mesh(*sphere_mesh(0.5)),
    ],
    ids=lambda shape: type(shape).__name__,
)


def placed(shape, **changes):
    ndim = shape.ndim
    body = ib.Body(shape, (0.03, -0.02, 0.01)[:ndim], 25 if ndim == 2 else (10, 20, 30))
    return ib.Simulation(in_box([body], 60 if ndim == 2 else 30, ndim, **changes))


@SHAPES
def test_uniform_pressure_gives_no_force(shape):
    everywhere = ib.Region(ib.State(1, (0,) * shape.ndim, 50), x=(None, None))
    body = placed(shape, regions=[everywhere]).bodies[0]
    np.testing.assert_allclose(body.surface.pressure, 50)
    np.testing.assert_allclose(body.force, 0, atol=1e-11)
    np.testing.assert_allclose(body.torque, 0, atol=5e-3 if isinstance(shape, ib.Mesh) else 1e-11)


@SHAPES
def test_a_pressure_gradient_gives_archimedes_force(shape):
    gradient = np.array([0.2, -0.5, 0.1])[: shape.ndim]
    state = ib.State(1, (0,) * shape.ndim, lambda *x: 2 + np.tensordot(gradient, x, 1))
    size = shape.area if shape.ndim == 2 else shape.volume
    force = placed(shape, initial=state).bodies[0].force
    np.testing.assert_allclose(force, -gradient * size, atol=0.005 * size)


def test_buoyancy_acts_at_the_centroid():
    wedge = ib.Wedge(0.6, 20)
    sim = ib.Simulation(in_box([ib.Body(wedge)], initial=ib.State(1, (0, 0), lambda x, y: 2 - y)))
    assert sim.bodies[0].torque == pytest.approx(0.4 * wedge.area, rel=2e-3)


def test_buried_and_outlying_parts_carry_no_load():
    bodies = [ib.Body(ib.Circle(0.3), at) for at in ((0, 0), (0.3, 0.1), (1, -0.9))]
    sim = solved(in_box(bodies, end_time=0.1))
    np.testing.assert_allclose([body.force for body in sim.bodies], 0, atol=1e-13)
    buried = 2 * 0.3 * np.arccos(np.hypot(0.3, 0.1) / 0.6)
    assert sim.bodies[0].surface.areas.sum() == pytest.approx(0.6 * np.pi - buried, rel=1e-3)


@pytest.mark.long
def test_a_plate_at_incidence_has_the_lift_of_shock_expansion_theory():
    plate = ib.Body(ib.Polygon([(-0.6, 0), (0, 0.06), (0.6, 0), (0, -0.06)]), angle_deg=-12)
    case = in_stream([plate], 2.5, end_time=1.3)  # the start's slowest wave has left by then
    case = case.replace(boundaries=ib.FarField(case.initial))
    coarse, body = (
        solved(case.replace(grid=ib.Grid((-0.7, 0.7), (-0.5, 0.3), cells=cells)), 2).bodies[0]
        for cells in ((98, 56), (196, 112))
    )
    half, force = np.degrees(np.arctan(0.1)), np.zeros(2)
    shock, fan = ib.exact.oblique_shock(2.5, 12 + half), ib.exact.expansion(2.5, 12 - half)
    for side, first in ((-1, shock), (1, fan)):
        second = first.pressure_ratio * ib.exact.expansion(first.mach, 2 * half).pressure_ratio
        force += first.pressure_ratio * np.array([0.06, -0.6 * side])
        force += second * np.array([-0.06, -0.6 * side])
    coarser, finer = (np.abs(each.force / (body.rotation @ force) - 1) for each in (coarse, body))
    assert finer.max() < min(
        coarser.max(), 0.01
    )  # each part scatters by 0.3% with the tips' places
    np.testing.assert_allclose(2 * body.force - coarse.force, body.rotation @ force, rtol=0.02)
    assert body.lift_coefficient == pytest.approx(body.force[1] / (0.7 * 2.5**2 * 1.2))


@pytest.mark.parametrize(
    ("shape", "wall", "viscosity"),
    [(ib.Rectangle(0.5, 0.5), ib.SlipWall(), 0), (ib.Circle(0.3), ib.NoSlipWall(), 0.02)],
    ids=["inviscid square", "viscous cylinder"],
)
def test_drag_agrees_with_the_momentum_that_the_gas_loses(shape, wall, viscosity):
    gas, stream = UNIT_GAS.replace(viscosity=viscosity), ib.State(1.4, (0.5, 0), 1)
    case = in_box(
        [ib.Body(shape, wall=wall)], 120, initial=stream, boundaries=ib.Periodic(), gas=gas
    )
    sim = ib.Simulation(case)
    sim.run(0.2)  # past the impulsive start
    before, first = totals(sim)[1], sim.steps
    sim.run(1.2)
    history = sim.bodies[0].history
    impulse = np.trapezoid(history.force[first:, 0], history.time[first:])
    assert impulse == pytest.approx(before - totals(sim)[1], rel=0.05)
    assert (history.viscous_force[-1, 0] > 0.1 * history.force[-1, 0]) == bool(viscosity)


def test_the_same_solid_gives_the_same_mask_and_loads_however_it_is_meshed():
    size = 0.9, 0.5, 0.7  # on a spacing of 1/30, every face lies on nodes
    shapes = [ib.Box(*size), *(ib.Mesh(*box_mesh(*size, divisions)) for divisions in (0, 3))]
    box, *meshes = (solved(in_stream([ib.Body(s)], 2, 60, 3, end_time=0.06)) for s in shapes)
    assert box.solid.sum() == 28 * 16 * 22
    for mesh in meshes:
        np.testing.assert_array_equal(mesh.solid, box.solid)
        np.testing.assert_allclose(mesh.field("density"), box.field("density"), rtol=1e-5)
        drag = box.bodies[0].force[0]
        np.testing.assert_allclose(mesh.bodies[0].force, [drag, 0, 0], atol=0.01 * drag)


@pytest.mark.long
def test_a_meshed_sphere_has_the_analytic_spheres_drag():
    analytic, meshed = (
        solved(in_stream([ib.Body(shape)], 2, 32, 3, end_time=0.6), threads=2).bodies[0]
        for shape in (ib.Sphere(0.4), ib.Mesh(*sphere_mesh(0.4, 4)))
    )
    assert meshed.force[0] == pytest.approx(analytic.force[0], rel=0.02)


def test_coefficients_follow_the_stream_and_need_one():
    stream = ib.State.from_mach(2, 1.4, 1, (1, 1))
    case = in_box([ib.Body(ib.Circle(0.3))], initial=stream, boundaries=ib.FarField(stream))
    body = solved(case.replace(end_time=0.3)).bodies[0]
    assert body.drag_coefficient == pytest.approx(np.hypot(*body.force) / (2.8 * 0.6))
    assert body.lift_coefficient == pytest.approx(0, abs=1e-6)
    assert body.history.drag_coefficient[-1] == pytest.approx(body.drag_coefficient)
    np.testing.assert_allclose(
        body.surface.pressure_coefficient(), (body.surface.pressure - 1) / 2.8
    )
    with pytest.raises(ib.CaseError, match="moving stream"):
        ib.Simulation(in_box(case.bodies)).bodies[0].coefficients()


def test_probes_interpolate_and_keep_a_history():
    probes = [
        ib.Probe((0.52, 0.61), "spot"),
        ib.LineProbe((-0.9, 0), (0.9, 0), 7),
        ib.Probe((0.2, 0)),
    ]
    state = ib.State(1, lambda x, y: (0.1 * x, 0.2 * y), lambda x, y: 2 + x + 0.5 * y)
    sim = ib.Simulation(in_box([ib.Body(ib.Circle(0.2))], initial=state, probes=probes))
    spot, line, on_wall = sim.probes
    assert sim.probes["spot"].field("pressure") == pytest.approx(2 + 0.52 + 0.305)
    np.testing.assert_allclose(
        line.field("velocity_x"), [-0.09, -0.06, -0.03, np.nan, 0.03, 0.06, 0.09]
    )
    assert on_wall.field("pressure") == pytest.approx(2.2, abs=0.03)
    sim.step(20)
    assert spot.history("mach").shape == spot.time.shape == (21,)
    assert line.history("density").shape == (21, 7)
    assert spot.time[-1] == sim.time
    with pytest.raises(ib.CaseError, match="needs neighbouring cells"):
        spot.field("vorticity")


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_an_unresolved_layers_drag_is_still_what_the_gas_loses(axisymmetric):
    grid = ib.Grid((-1, 1), (0, 1), cells=(48, 24), axisymmetric=axisymmetric)
    sides = dict.fromkeys(["left", "right"], ib.Periodic())
    sides |= {"bottom": ib.Symmetry(), "top": ib.SlipWall()}
    ball, gas = ib.Body(ib.Circle(0.3), wall=ib.NoSlipWall()), ib.Gas(viscosity=1e-4)
    sim = ib.Simulation(ib.Case(grid, ib.State(1.4, (0.5, 0), 1), sides, 4, [ball], gas=gas))
    sim.run(1)
    before, first = totals(sim)[1], sim.steps
    sim.run()
    history = sim.bodies[0].history
    impulse = history.force[first + 1 :, 0] @ np.diff(history.time[first:])
    assert impulse == pytest.approx(before - totals(sim)[1], rel=0.02)  # the mean lags


def test_a_no_slip_body_in_a_slow_rising_stream_feels_its_buoyancy():
    air, gas = (
        ib.State(np.exp(-0.1), (0, 1e-7), np.exp(-0.1)),
        ib.Gas(gas_constant=1, viscosity=0.01),
    )
    layered = air.replace(
        density=lambda x, y: np.exp(-0.1 * y), pressure=lambda x, y: np.exp(-0.1 * y)
    )
    disc = ib.Body(ib.Circle(0.37), (0.013, 0), wall=ib.NoSlipWall())
    case = in_box([disc], initial=layered, gravity=(0, -0.1), gas=gas, end_time=0.3)
    sim = solved(case.replace(boundaries=case.boundaries | {"top": ib.FarField(air)}))
    assert sim.bodies[0].force[1] == pytest.approx(0.1 * np.pi * 0.37**2, rel=0.01)
