"""The quick way to the steady state gives the answer of a long run, and keeps what it must."""

import numpy as np
import pytest
from builders import UNIT_GAS, assert_same_run, in_box, in_stream, solved, totals

import cyibm as ib
from cyibm.solver.steady import implicit

pytestmark = pytest.mark.filterwarnings("ignore::cyibm.ResolutionWarning")


def test_it_ends_where_a_long_run_does_and_sooner(tmp_path):
    case = ib.wind_tunnel(ib.Circle(0.5), 3, axisymmetric=True, resolution=0.25)
    long = case.replace(end_time=2 * case.end_time)  # the base pressure is slow to settle
    quick, slow = ib.Simulation(case), solved(long)
    result = quick.run_to_steady()
    assert result.converged
    assert result.history.implicit.all()
    assert result.steps == quick.steps < slow.steps / 5
    assert quick.bodies[0].drag_coefficient == pytest.approx(
        slow.bodies[0].drag_coefficient, rel=0.005
    )
    assert quick.bodies[0].drag_coefficient == pytest.approx(0.961, rel=0.08)
    quick.save(tmp_path / "ball.nc")
    for flow, when in ((ib.read_snapshot(tmp_path / "ball.nc"), "the steady state"), (slow, "t =")):
        assert when in flow.plot("mach").axes[0].get_title()


def test_an_airfoil_has_its_lift_and_the_far_field_its_circulation(tmp_path):
    case = ib.wind_tunnel(ib.Naca("0012"), 0.5, 2, resolution=0.5)
    sim = ib.Simulation(case.replace(numerics=ib.Numerics(precision="single")))
    assert sim.run_to_steady(tolerance=0.01)
    lift = sim.bodies[0].lift_coefficient
    assert lift == pytest.approx(0.2865, rel=0.08)
    x, speed = case.grid.coordinates()[0][0] - 0.25, case.initial.velocity[0]
    upwash = sim.field("velocity_y")[0, case.grid.cells[1] // 2] / speed
    assert upwash == pytest.approx(-lift * 0.75**0.5 / (4 * np.pi * x), rel=0.1)

    sim.save(tmp_path / "wing.nc")
    resumed = ib.Simulation.load(tmp_path / "wing.nc")
    sim.step(3)
    resumed.step(3)
    assert_same_run(sim, resumed)


@pytest.mark.parametrize(("reynolds", "is_steady"), [(20, True), (150, False)])
def test_a_wake_that_sheds_is_not_passed_off_as_steady(reynolds, is_steady):
    grid = ib.Grid.stretched((-8, 14), (-9, 9), core=((-1, 3), (-1, 1)), spacing=0.125, growth=1.2)
    stream, body = ib.State(1.4, (0.4, 0), 1), ib.Body(ib.Circle(0.5), wall=ib.NoSlipWall())
    gas, numerics = ib.Gas(viscosity=0.56 / reynolds), ib.Numerics(precision="single")
    case = ib.Case(grid, stream, ib.FarField(stream), 1, [body], gas=gas, numerics=numerics)
    result = ib.Simulation(case).run_to_steady()
    assert (result.converged, result.unsteady) == (is_steady, not is_steady)
    assert is_steady or "no steady state" in result.message


def test_a_closed_box_keeps_its_mass_on_the_way():
    walls = {"bottom": ib.NoSlipWall(ib.Dirichlet(1)), "top": ib.NoSlipWall(ib.Dirichlet(2))}
    grid, gas = ib.Grid((0, 1), (0, 1), cells=(1, 20)), UNIT_GAS.replace(viscosity=0.05)
    sim = ib.Simulation(in_box([], grid=grid, boundaries=walls, gas=gas))
    assert sim.run_to_steady()
    assert totals(sim)[0] == pytest.approx(1.4, rel=1e-12)
    np.testing.assert_allclose(sim.field("temperature"), 1 + grid.mesh()[1], rtol=2e-3)


def held(temperature, velocity=None):
    return ib.NoSlipWall(ib.Dirichlet(temperature), velocity=velocity)


def duct(**changes):
    """With a bump, between a reservoir and an outlet."""
    ends = {"left": ib.Reservoir(1.2, 0.75), "right": ib.PressureOutlet(1)}
    grid, bump = ib.Grid((-1, 1), (0, 0.5), cells=(48, 12)), ib.Body(ib.Circle(1), (0, -0.92))
    case = in_box([bump], grid=grid)
    return case.replace(boundaries=case.boundaries | ends).replace(**changes)


def channel():
    """Driven by gravity, in a periodic box, past a post on its seam."""
    sides = dict.fromkeys(["left", "right"], ib.Periodic()) | {"bottom": held(1), "top": held(1.1)}
    post = ib.Body(ib.Circle(0.3), (0.9, 0.1), wall=ib.NoSlipWall())
    gas = UNIT_GAS.replace(viscosity=0.05)
    return in_box([post], 21, boundaries=sides, gas=gas, gravity=(0.05, -0.1))


VISCOUS = {"gas": UNIT_GAS.replace(viscosity=0.01)}
INLET = duct().boundaries | {"left": ib.VelocityInlet((0.05, 0), 0.7), "top": held(0.8)}
SLOT = duct().boundaries | {
    "top": [ib.SlipWall(), ib.Patch(ib.VelocityInlet((0, -0.02), 0.8), x=(0.3, 0.6))]
}
CASES = {
    "duct": duct,
    "slow inlet": lambda: duct(boundaries=INLET, **VISCOUS),
    "slot": lambda: duct(boundaries=SLOT, **VISCOUS),
    "heated": lambda: duct(heat_sources=[ib.HeatSource(0.05, x=(0.4, 0.7))]),
    "the paper's wall": lambda: duct(numerics=ib.Numerics(reconstruction=ib.ThreeStep())),
    "single precision": lambda: duct(numerics=ib.Numerics(precision="single", flux="weno")),
    "pipe": lambda: duct(
        bodies=[], grid=duct().grid.replace(axisymmetric=True), boundaries=INLET, **VISCOUS
    ),
    "channel": channel,
    "3D": lambda: in_stream(
        [ib.Body(ib.Sphere(0.4))], 3, 16, 3, gas=UNIT_GAS.replace(viscosity=0.05)
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_time_steps_leave_the_steady_state_where_it_is(name):
    sim = ib.Simulation(CASES[name](), 1)
    result = sim.run_to_steady(1e-4)
    assert result.converged
    assert result.history.implicit.all()
    before = {field: sim.field(field) for field in ("velocity_x", "pressure", "temperature")}
    sim.step(400)
    for field, values in before.items():
        assert np.nanmean(abs(sim.field(field) - values)) < 2e-3 * np.nanstd(values), field


def test_slow_shear_has_its_true_friction():
    viscosity, speed, slab = 1e-4, 0.02, ib.Rectangle(3, 0.5)
    bodies = [
        ib.Body(slab, (0, -0.25), wall=held(1, (speed, 0))),
        ib.Body(slab, (0, 1.25), wall=held(1)),
    ]
    sides = in_box([]).boundaries | dict.fromkeys(["left", "right"], ib.Periodic())
    grid, gas = (
        ib.Grid((0, 0.25), (-0.25, 1.25), cells=(1, 18)),
        UNIT_GAS.replace(viscosity=viscosity),
    )
    sim = ib.Simulation(ib.Case(grid, ib.State(1, (0, 0), 1), sides, 1, bodies, gas=gas))
    assert sim.run_to_steady()
    forces = [body.force[0] / (0.25 * viscosity * speed) for body in sim.bodies]
    assert forces == pytest.approx([-1, 1], rel=3e-3)


def test_friction_on_a_side_has_settled_too():
    frictions = []
    for tolerance in 3e-3, 1e-5:
        sim = ib.Simulation(ib.gallery.flat_plate(2000, 0.5, (40, 80)))
        assert sim.run_to_steady(tolerance)
        wall = sim.sides["bottom"].surface
        frictions.append(wall.areas @ wall.shear[:, 0])
    assert frictions[0] == pytest.approx(frictions[1], rel=3e-3)


def test_still_gas_conducts_as_it_should_in_a_few_steps():
    walls = [
        ib.Body(ib.Circle(0.4), wall=held(1.2)),
        ib.Body(ib.Outside(ib.Circle(0.9)), wall=held(1)),
    ]
    sim = ib.Simulation(in_box(walls, 48, gas=(gas := UNIT_GAS.replace(viscosity=0.05))))
    result = sim.run_to_steady()
    assert result.converged
    assert result.steps < 200
    exact = 2 * np.pi * 0.05 * 3.5 / gas.prandtl * 0.2 / np.log(0.9 / 0.4)
    assert [body.heat_rate for body in sim.bodies] == pytest.approx([exact, -exact], rel=5e-3)


@pytest.mark.parametrize("is_open", [False, True])
def test_each_sealed_chamber_keeps_its_own_mass(is_open):
    wall = ib.Body(ib.Rectangle(3, 0.15), (0, 0.2), 10, wall=held(1))
    case = in_box([wall], 40, gas=UNIT_GAS.replace(viscosity=0.05))
    sides = case.boundaries | {"bottom": ib.PressureOutlet(1.3, 1) if is_open else held(2)}
    sim = ib.Simulation(case.replace(boundaries=sides))
    x, y = case.grid.mesh()
    is_above = y > 0.2 + x * np.tan(np.radians(10))

    def masses():
        return [np.nansum(sim.field("density")[part]) for part in (is_above, ~is_above)]

    before = masses()
    assert sim.run_to_steady().converged
    assert masses()[: 2 - is_open] == pytest.approx(before[: 2 - is_open], rel=1e-12)
    np.testing.assert_allclose(sim.field("pressure")[is_above & ~sim.solid], 1.4, rtol=3e-3)


def test_an_insulated_box_keeps_its_energy_too():
    hot = ib.Region(ib.State(0.7, (0, 0), 1.2), x=(None, 0))
    grid, gas = ib.Grid((-1, 1), (0, 1), cells=(16, 1)), UNIT_GAS.replace(viscosity=0.1)
    sim = ib.Simulation(in_box([], grid=grid, regions=[hot], gas=gas, boundaries=ib.NoSlipWall()))
    before = totals(sim)
    assert sim.run_to_steady()
    assert totals(sim)[[0, -1]] == pytest.approx(before[[0, -1]], rel=1e-12)
    np.testing.assert_allclose(sim.field("temperature"), 1.1 / 1.05, rtol=1e-3)


def test_a_shock_that_crosses_a_wake_does_not_open_it():
    """A coarse grid would, given the time, and the drag would be a quarter less."""
    case = ib.gallery.wedge()
    sim = ib.Simulation(case.replace(grid=case.grid.refined(0.5)), 1)
    sim.run_to_steady(max_steps=200)
    assert sim.bodies[0].drag_coefficient == pytest.approx(0.348, rel=0.03)


@pytest.mark.parametrize("failures", [1, 3])
def test_steps_that_diverge_are_undone_and_safer_ones_taken(failures, monkeypatch):
    case = duct(grid=ib.Grid((-1, 1), (0, 0.5), cells=(32, 8)), **VISCOUS)
    sound, sim = ib.Simulation(case, 1), ib.Simulation(case, 1)
    sound.run_to_steady()
    reckless = [implicit.Stride(1e5, 3, 3, 0, 10**6)] * failures
    strides = (*reckless, *implicit.STRIDES[failures:])
    monkeypatch.setattr("cyibm.solver.steady.search.STRIDES", strides)
    result = sim.run_to_steady()
    assert result.converged
    assert result.history.implicit[-1] == (failures < 3)
    assert sim.bodies[0].force == pytest.approx(sound.bodies[0].force, rel=0.01)


def test_any_number_of_threads_and_a_watcher_give_the_same_bits():
    case = ib.wind_tunnel(ib.Naca("2412"), 0.7, 2, resolution=0.25)
    one, two = ib.Simulation(case, 1), ib.Simulation(case, 2)
    one.run_to_steady()
    two.run_to_steady(callback=lambda sim: sim.snapshot())
    assert_same_run(one, two)


def test_gas_that_starts_from_rest_moves_at_the_first_step():
    sim = ib.Simulation(duct(bodies=[]))
    sim.run_to_steady(max_steps=1)
    assert sim.field("velocity_x")[:3].min() > 0.01


def test_a_sealed_chamber_takes_the_temperature_of_a_wall_that_slips():
    wall = ib.Body(ib.Rectangle(3, 0.3), (0, 0.2), wall=ib.SlipWall(ib.Dirichlet(1)))
    case = in_box([wall], 20, gas=UNIT_GAS.replace(viscosity=0.05))
    sides = case.boundaries | {"bottom": ib.PressureOutlet(1, 1)}
    sim = ib.Simulation(case.replace(boundaries=sides))
    sim.run_to_steady(max_steps=300)
    np.testing.assert_allclose(sim.field("temperature")[:, -1], 1, rtol=3e-3)
