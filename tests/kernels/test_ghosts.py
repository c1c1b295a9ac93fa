"""Classification and both reconstructions against NumPy."""

import numpy as np
import pytest
from builders import UNIT_GAS, coarse, in_box
from reference import least_squares
from reference import three_step as reference
from scipy import ndimage

import cyibm as ib
from cyibm.kernels.core.block import GHOST
from cyibm.kernels.wall.wall_faces import RIBBON
from validation.bench import using

CENTRE, RADIUS = np.array([0.031, -0.017, 0.023]), 0.52
SYNCHRONOUS = ib.ThreeStep(synchronous=True, as_printed=True)


def smooth_gas(ndim):
    return ib.State(
        lambda *x: 1 + 0.1 * np.sin(x[0] + 2 * x[-1]),
        lambda *x: tuple(0.3 + 0.2 * np.cos((n + 1) * x[n - 1]) for n in range(ndim)),
        lambda *x: 1 + 0.1 * np.cos(2 * x[0] - x[1]),
    )


def ball_in_gas(ndim, wall, method):
    shape = (ib.Circle if ndim == 2 else ib.Sphere)(RADIUS)
    grid = ib.Grid(*[(-1, 1)] * ndim, cells=(22, 19, 17)[:ndim])
    body, numerics = ib.Body(shape, CENTRE[:ndim], wall=wall), ib.Numerics(reconstruction=method)
    case = ib.Case(grid, smooth_gas(ndim), ib.Outflow(), 1, [body], gas=UNIT_GAS, numerics=numerics)
    return ib.Simulation(case)


def ghosts_of(sim):
    return sim._solver.context.block.interior(sim._solver.boundary.kind) == GHOST


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize(
    "method",
    [ib.ThreeStep(), SYNCHRONOUS, ib.ThreeStep(3, 2.7), ib.ThreeStep(1, 0.3)],
    ids=["paper", "synchronous", "wide", "must widen"],
)
@pytest.mark.parametrize(
    "wall",
    [
        ib.SlipWall(),
        ib.SlipWall(ib.Dirichlet(1.1)),
        ib.NoSlipWall(ib.Neumann(0.2)),
        ib.NoSlipWall(ib.Robin(2, -1, 2.4)),
    ],
    ids=["adiabatic", "Dirichlet", "Neumann", "Robin"],
)
def test_ghost_values_follow_the_papers_equations(ndim, method, wall):
    paper_like = wall.temperature == ib.Neumann(0) or isinstance(wall.temperature, ib.Dirichlet)
    sim = ball_in_gas(ndim, wall, method.replace(as_printed=method.synchronous or not paper_like))
    gas, solved = ~sim.solid, sim._solver.fluid.gas()
    positions = np.stack(sim.case.grid.mesh(), axis=-1)
    rub = reference.slip if isinstance(wall, ib.SlipWall) else reference.no_slip
    variables = [
        (np.stack(solved.velocity, axis=-1), rub),
        (solved.pressure[..., None], reference.robin(0, 1, 0)),
        (
            (solved.pressure / solved.density)[..., None],
            reference.robin(*wall.temperature._robin_form),
        ),
    ]
    spacing, checked = sim.case.grid.spacing, 0
    for index in map(tuple, np.argwhere(ghosts_of(sim))[:: ndim**2 - 3]):
        arm = positions[index] - CENTRE[:ndim]
        depth = RADIUS - np.linalg.norm(arm)
        if method.synchronous and depth < 0.5 * min(spacing):
            continue  # the paper's form is singular here; see the next test
        at_wall = CENTRE[:ndim] + RADIUS * arm / np.linalg.norm(arm)
        for values, condition in variables:
            expected = reference.ghost_value(
                positions[gas], values[gas], positions[index], at_wall, condition, method, spacing
            )
            np.testing.assert_allclose(values[index], expected, atol=1e-9)
        checked += 1
    assert checked > 30


def ball_on_square_cells(ndim, wall):
    body = ib.Body((ib.Circle if ndim == 2 else ib.Sphere)(RADIUS), CENTRE[:ndim], wall=wall)
    return ib.Simulation(in_box([body], 24, ndim, initial=smooth_gas(ndim)))


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("wall", [ib.SlipWall(), ib.NoSlipWall()], ids=["slip", "no slip"])
def test_the_default_walls_ghosts_match_numpy(ndim, wall):
    sim = ball_on_square_cells(ndim, wall)
    gas, solved, cell = ~sim.solid, sim._solver.fluid.gas(), sim.case.grid.spacing[0]
    positions = (np.stack(sim.case.grid.mesh(), axis=-1) - CENTRE[:ndim]) / cell
    fields = np.stack(solved.velocity, -1), solved.pressure, solved.pressure / solved.density
    for index in map(tuple, np.argwhere(ghosts_of(sim))[:: 7 * ndim - 13]):
        expected = least_squares.ghost_gas(
            positions[gas],
            [values[gas] for values in fields],
            positions[index],
            RADIUS / cell,
            isinstance(wall, ib.NoSlipWall),
            1.4,
        )
        for values, wanted in zip(fields, expected, strict=True):
            np.testing.assert_allclose(values[index], wanted, atol=1e-6)


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_excess_is_handed_back_as_in_numpy(ndim, monkeypatch):
    sim = ball_on_square_cells(ndim, ib.SlipWall())
    wall, stages = sim._solver.boundary.balance, []
    settle, ribbons = wall.settle, RIBBON.records(wall.wall.ribbons)

    def checked_settle(stage, share, is_last):
        excess = np.frombuffer(wall._kernel.find_excess(stage.source, 1)).reshape(-1, 2).T
        links = np.column_stack([ribbons["first"], ribbons["second"]])
        expected = least_squares.handed_back(
            (stage.source, stage.target),
            wall.wall.faces["node"],
            excess,
            links,
            stage.weight * stage.step,
        )
        assert np.abs(expected - stage.target).max() > 1e-4
        stages.append(settle(stage, share, is_last))
        np.testing.assert_allclose(stage.target, expected, atol=1e-13)
        return stages[-1]

    monkeypatch.setattr(wall, "settle", checked_settle)
    sim.step()
    assert stages == [(0, 0, 0)] * 3


def test_synchronous_alone_says_that_it_does_nothing():
    with pytest.warns(UserWarning, match="no effect without as_printed") as caught:
        ib.ThreeStep(synchronous=True)
    assert caught[0].filename == __file__


def test_a_synchronous_gradient_stays_bounded_at_a_ghost_on_the_wall():
    wall = ib.SlipWall(ib.Neumann(-0.1))
    floor = ib.Body(ib.Rectangle(4, 1), (0, -0.525 + 1e-6), wall=wall)  # a hair above a row
    numerics = ib.Numerics(reconstruction=SYNCHRONOUS)
    sim = ib.Simulation(in_box([floor], numerics=numerics))
    gas = sim._solver.fluid.gas()
    np.testing.assert_allclose((gas.pressure / gas.density)[ghosts_of(sim)], 1 / 1.4, atol=0.04)


@pytest.mark.parametrize("ndim", [2, 3])
def test_ghosts_are_the_solid_nodes_that_fluxes_read(ndim):
    sim = ball_in_gas(ndim, ib.SlipWall(), ib.ThreeStep())
    positions = np.stack(sim.case.grid.mesh(), axis=-1)
    solid = np.linalg.norm(positions - CENTRE[:ndim], axis=-1) <= RADIUS
    steps = np.abs(np.indices((7,) * ndim) - 3)
    moving_axes = (steps > 0).sum(axis=0)
    read = (moving_axes <= 1) | ((moving_axes == 2) & (steps.max(axis=0) == 1))
    np.testing.assert_array_equal(sim.solid, solid)
    np.testing.assert_array_equal(ghosts_of(sim), solid & ndimage.binary_dilation(~solid, read))


def test_a_stencil_wider_than_the_room_first_made_for_it_is_whole():
    sim = ball_in_gas(2, ib.SlipWall(), ib.ThreeStep(radius=5))
    ghosts, gas = sim.ghost_nodes(), np.stack(sim.case.grid.mesh(), axis=-1)[~sim.solid]
    for image, (nodes, _) in zip(ghosts.image_points, ghosts.stencils, strict=True):
        in_reach = np.linalg.norm(gas - image, axis=1) <= 5 * max(sim.case.grid.spacing)
        assert len(nodes) == in_reach.sum() > 14


def test_one_gas_node_is_enough():
    pocket = ib.Body(ib.Outside(ib.Circle(0.02)), (0.025, 0.025))
    sim = coarse(in_box([pocket], initial=ib.State(2, (0, 0), 3)))
    assert (~sim.solid).sum() == 1
    sim.step(5)
    np.testing.assert_allclose(sim._solver.fluid.gas().pressure[ghosts_of(sim)], 3)


@pytest.mark.parametrize(
    "condition", [ib.Dirichlet(1e-3), ib.Neumann(1e3), ib.Robin(1e3, -1, -1e3)]
)
def test_ghosts_stay_positive_at_a_very_cold_wall(condition):
    sim = ib.Simulation(in_box([ib.Body(ib.Circle(0.5), wall=ib.NoSlipWall(condition))]))
    gas = sim._solver.fluid.gas()
    assert gas.density.min() > 0
    assert gas.pressure.min() > 0


@pytest.mark.parametrize("condition", [ib.Neumann(0.2), ib.Robin(2, -1, 1.8)])
def test_by_default_a_linear_temperature_passes_through_a_flat_wall_exactly(condition):
    normal = np.array([-np.sin(0.3), np.cos(0.3)])

    def temperature(x, y):
        return 1 + 0.2 * (normal[0] * x + normal[1] * y)

    floor = ib.Body(ib.Rectangle(9, 4), -2 * normal, np.degrees(0.3), ib.SlipWall(condition))
    state = ib.State.from_temperature(temperature, (0, 0), 1, UNIT_GAS)
    sim = ib.Simulation(using(ib.ThreeStep(), in_box([floor], initial=state)))
    gas, (x, y) = sim._solver.fluid.gas(), sim.case.grid.mesh()
    ghosts = ghosts_of(sim)
    np.testing.assert_allclose((gas.pressure / gas.density)[ghosts], temperature(x, y)[ghosts])
