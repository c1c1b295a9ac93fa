"""Changing bodies and sides while the flow runs."""

import numpy as np
import pytest
from builders import assert_physical, assert_same_run, in_box, in_stream, still

import cyibm as ib

DISC = ib.Body(ib.Circle(0.25), (-0.3, 0), name="disc")


def started(*bodies):
    sim = ib.Simulation(in_stream(bodies))
    sim.step(30)
    return sim


def test_a_body_added_at_the_start_is_as_good_as_one_in_the_case():
    sim = ib.Simulation(in_stream([]))
    assert sim.add_body(DISC).name == "disc"
    sim.step(30)
    np.testing.assert_array_equal(sim.field("density"), started(DISC).field("density"))
    assert sim.case == in_stream([DISC])


def test_adding_keeps_the_flow_the_time_and_the_other_histories():
    sim = started(DISC)
    density, time, drag = sim.field("density"), sim.time, sim.bodies[0].history.force
    added = sim.add_body(ib.Body(ib.Circle(0.15), (0.6, 0.6), motion=ib.Free(9)))
    np.testing.assert_array_equal(sim.field("density"), np.where(sim.solid, np.nan, density))
    np.testing.assert_array_equal(sim.bodies[0].history.force, drag)
    assert sim.time == time
    sim.step(10)
    assert np.isnan(added.history.position[:30]).all()
    assert added.position[0] > 0.6


def test_after_a_removal_the_stream_sweeps_the_tunnel_clean():
    sim = started(DISC, ib.Body(ib.Circle(0.1), (9, 9)))
    disc, other = sim.bodies
    sim.remove_body("disc")
    assert_physical(sim)
    sim.run(5)
    np.testing.assert_allclose(sim.field("pressure"), 1, rtol=1e-3)
    np.testing.assert_array_equal(other.position, (9, 9))
    with pytest.raises(ib.CaseError, match="removed"):
        _ = disc.force


def test_a_dragged_body_ends_with_the_flow_of_its_new_place():
    sim = started(DISC)
    for y in np.linspace(0, 0.25, 4):
        sim.move_body(0, (-0.3, y))
        sim.step(2)
    sim.run(3)
    direct = ib.Simulation(in_stream([DISC.replace(position=(-0.3, 0.25))]))
    direct.run(3)
    np.testing.assert_array_equal(sim.solid, direct.solid)
    assert sim.bodies[0].force[0] == pytest.approx(direct.bodies[0].force[0], rel=0.01)


def test_moving_keeps_a_bodys_velocity_and_a_new_motion_starts_now():
    sim = started(DISC.replace(motion=ib.Free(9)))
    velocity = sim.bodies[0].velocity
    sim.move_body("disc", (0, 0.2), angle_deg=30)
    np.testing.assert_array_equal(sim.bodies[0].velocity, velocity)
    sim.change_body("disc", motion=ib.Prescribed(acceleration=(0, 2)), shape=ib.Ellipse(0.5, 0.3))
    sim.run(sim.time + 0.1)
    sim.move_body("disc", angle_deg=40)
    np.testing.assert_allclose(
        [sim.bodies[0].position, sim.bodies[0].velocity], [(0, 0.21), (0, 0.2)]
    )


def test_sides_can_be_changed_even_to_periodic():
    sim = ib.Simulation(in_box([]))
    sim.step(3)
    stream = ib.State(1.4, (4, 0), 1)
    sim.set_boundaries({"left": ib.Inflow(stream), "right": ib.Outflow()})
    sim.run(6)
    np.testing.assert_allclose(sim.field("mach"), 4, rtol=1e-3)
    sim.set_boundaries(ib.Periodic())
    sim.add_body(DISC.replace(position=(1, 1)))
    assert sim.solid[[0, 0, -1, -1], [0, -1, 0, -1]].all()


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda sim: sim.add_body(ib.Body(ib.Sphere(0.1))), "is 3D"),
        (lambda sim: sim.add_body(ib.Body(ib.Circle(9))), "cover the whole grid"),
        (lambda sim: sim.move_body("disk", (0, 0)), "did you mean 'disc'"),
        (lambda sim: sim.remove_body(4), "no body 4"),
        (lambda sim: sim.change_body(0, motion=ib.Free(1e-9)), "too light"),
        (lambda sim: sim.change_body(0, wal=ib.SlipWall()), "did you mean 'wall'"),
        (lambda sim: sim.set_boundaries({"left": ib.Periodic()}), "periodic"),
        (
            lambda sim: sim.set_boundaries(ib.Inflow(still().replace(density=lambda x, y: x))),
            "density",
        ),
    ],
)
def test_a_bad_edit_changes_nothing(edit, words):
    sim, untouched = started(DISC), started(DISC)
    with pytest.raises(ib.CaseError, match=words):
        edit(sim)
    for each in (sim, untouched):
        each.step(3)
    np.testing.assert_array_equal(sim.field("density"), untouched.field("density"))


MOUNT = ib.Free(1e4, (0, 0.2), stiffness=4 * 1e4 * np.pi * 0.25**2)  # 2 rad/s


def by_edit(sim, **changes):
    sim.change_body(0, **changes)
    return sim


def by_load(sim, **changes):
    sim.save("edited.nc")
    body = sim.case.bodies[0].replace(**changes)
    return ib.Simulation.load("edited.nc", sim.case.replace(bodies=[body]))


EACH_WAY = pytest.mark.parametrize("changed", [by_edit, by_load])


@EACH_WAY
@pytest.mark.parametrize(
    "motion", [MOUNT.replace(damping=1e-3), ib.Free(1e4, stiffness=MOUNT.stiffness, friction=1)]
)
def test_a_new_mount_keeps_the_springs_rest_and_the_swing(changed, motion, in_tmp):
    sim = ib.Simulation(in_box([DISC.replace(motion=MOUNT)], 20))
    sim.run(0.6)
    sim = changed(sim, motion=motion)
    sim.run(2.5)
    assert sim.bodies[0].position == pytest.approx([-0.3, 0.1 * np.sin(5)], abs=1e-3)


@EACH_WAY
def test_a_body_is_released_and_stopped_where_it_is_and_as_it_moves(changed, in_tmp):
    arm = ib.Body(ib.Wedge(0.6, 25), motion=ib.Prescribed((0.2, 0), angular_velocity=1))
    sim = ib.Simulation(in_box([arm], 24))
    sim.run(0.3)
    sim = changed(sim, motion=ib.Free(1e6))
    swing = 0.4 * np.array([-np.sin(0.3), np.cos(0.3)])  # of its centroid
    np.testing.assert_allclose(sim.bodies[0].velocity, np.add((0.2, 0), swing))
    sim.run(0.4)
    position, angle = sim.bodies[0].position, sim.bodies[0].angle_deg
    assert angle == pytest.approx(np.degrees(0.4), abs=0.01)
    sim = changed(sim, motion=None)
    sim.step(2)
    np.testing.assert_allclose(
        [*sim.bodies[0].position, sim.bodies[0].angle_deg], [*position, angle]
    )


@EACH_WAY
@pytest.mark.parametrize(("rest", "middle"), [(None, 0.3), ((-0.3, 0), 0)])
def test_springs_go_with_a_body_unless_their_rest_is_given(changed, rest, middle, in_tmp):
    mount = MOUNT.replace(velocity=None, rest_position=rest)
    sim = changed(ib.Simulation(in_box([DISC.replace(motion=mount)], 20)), position=(-0.3, 0.3))
    sim.run(np.pi / 4)
    assert sim.bodies[0].position[1] == pytest.approx(middle, abs=1e-3)


def test_a_body_can_be_put_back_where_it_began_and_an_acceleration_goes_on():
    falling = ib.Prescribed(acceleration=(0, -1))
    sim = ib.Simulation(in_box([DISC.replace(motion=falling)], 20))
    sim.run(0.4)
    sim.change_body(0, position=DISC.position, motion=falling.replace(angular_velocity=1))
    np.testing.assert_allclose(
        [sim.bodies[0].position, sim.bodies[0].velocity], [(-0.3, 0), (0, -0.4)]
    )


def test_a_body_can_be_put_back_at_its_place_in_the_list(in_tmp):
    others = [ib.Body(ib.Circle(0.15), (0.5, y), motion=ib.Free(30)) for y in (-0.5, 0.5)]
    sim = started(others[0], DISC, others[1])
    last, path = sim.bodies[2], sim.bodies[2].history.position
    sim.remove_body("disc")
    sim.save("two.nc")
    assert sim.add_body(DISC, 1).name == "disc"
    loaded = ib.Simulation.load("two.nc", sim.case)
    assert sim.case.bodies == (others[0], DISC, others[1])
    np.testing.assert_array_equal(last.history.position, path)
    for each in (sim, loaded):
        each.step(5)
    assert_same_run(loaded, sim)
    with pytest.raises(ib.CaseError, match="index must be a place from 0 to 3"):
        sim.add_body(DISC.replace(name=None), 4)
    with pytest.raises(ib.CaseError, match="unclear which is which"):
        ib.Simulation.load("two.nc", sim.case.replace(bodies=[DISC]))


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    sim = ib.Simulation(ib.wind_tunnel(ib.Wedge(1, 10), 3, 2, resolution=0.375), 1)
    assert sim.run_to_steady()
    sim.save(path := tmp_path_factory.mktemp("wedge") / "steady.nc")
    return path


def is_unsteady(sim):
    return "not_steady" in [finding.kind for finding in sim.check()]


@pytest.mark.parametrize(
    "edit",
    [
        lambda sim: sim.move_body(0, angle_deg=-10),
        lambda sim: sim.set_boundaries(ib.FarField(sim.case.initial._at_mach(2, (1, 0)))),
    ],
)
def test_an_edited_flow_is_not_steady_until_it_has_settled_again(settled, edit, in_tmp):
    sim = ib.Simulation.load(settled, threads=1)
    lift = sim.bodies[0].lift_coefficient
    sim.change_body(0, name="renamed")
    assert not is_unsteady(sim)
    edit(sim)
    sim.step(3)
    sim.save("edited.nc")
    assert is_unsteady(ib.Simulation.load("edited.nc"))
    ib.record_run(sim, "run", to_steady=True)
    assert not is_unsteady(sim)
    assert ib.open_run("run")[-1].bodies[0].lift_coefficient > 1.3 * lift


def test_so_is_a_duct_without_bodies():
    ends = {"left": ib.Reservoir(1.1, 0.7), "right": ib.PressureOutlet(1)}
    sim = ib.Simulation(in_box([], boundaries=ends, grid=ib.Grid((0, 1), (0, 1), cells=(20, 1))))
    sim.run(200, steady=1e-3)
    sim.set_boundaries({"right": ib.PressureOutlet(0.9)})
    sim.step(5)
    assert (is_unsteady(sim), sim.residual) == (True, np.inf)
    sim.run(sim.time + 100)
    assert not is_unsteady(sim)


def test_a_callback_may_edit_a_march_to_the_steady_state(settled):
    sim, direct = (ib.Simulation.load(settled, threads=1) for _ in range(2))
    first = sim.steps
    assert sim.run_to_steady(
        callback=lambda s: s.steps == first + 9 and s.move_body(0, angle_deg=-8)
    )
    direct.move_body(0, angle_deg=-8)
    direct.run_to_steady()
    assert sim.bodies[0].lift_coefficient == pytest.approx(
        direct.bodies[0].lift_coefficient, rel=0.01
    )


@pytest.mark.parametrize("gives_case", [False, True])
@pytest.mark.parametrize(
    "edit",
    [
        lambda sim: sim.set_boundaries({"top": ib.Outflow()}),
        lambda sim: sim.move_body(0, (0.3, 0.2)),
        lambda sim: sim.add_body(ib.Body(ib.Circle(0.2), (0.5, 0.5)), 0),
        lambda sim: sim.remove_body(0),
    ],
)
def test_a_recorded_run_resumes_as_it_was_left(edit, gives_case, in_tmp):
    sway = ib.Prescribed((lambda t: (0, t)) if gives_case else (0, 0.1))
    case = in_stream([DISC, ib.Body(ib.Circle(0.2), (0.5, -0.5), motion=sway)], 2, 24, end_time=0.3)
    whole = ib.Simulation(case)
    whole.run(callback=lambda sim: sim.steps == 4 and edit(sim))
    for last in (8, 12, None):
        options = {"callback": lambda sim: (sim.steps == 4 and edit(sim), sim.steps == last)[1]}  # noqa: B023
        if last == 8:
            ib.record_run(ib.Simulation(case), "run", **options)
        else:
            resumed = ib.resume_run("run", case if gives_case else None, **options)
    assert resumed.case == whole.case
    assert_same_run(resumed, whole)


def test_a_change_that_a_resumed_run_is_given_lasts_even_if_it_takes_no_step(in_tmp):
    case = in_stream([DISC], 2, 24, end_time=0.1)
    ib.record_run(
        ib.Simulation(case), "run", callback=lambda sim: sim.steps == 2 and sim.remove_body(0)
    )
    opened = case.replace(boundaries=case.boundaries | {"top": ib.Outflow()})
    for given in (opened, None, opened.replace(end_time=0.2)):
        sim = ib.resume_run("run", given)
        assert (sim.case.boundaries["top"], sim.case.bodies) == (ib.Outflow(), ())
    assert ib.resume_run("run", case.replace(end_time=0.2)).case.boundaries["top"] == ib.SlipWall()
