"""Changing bodies and sides while the flow runs."""

import numpy as np
import pytest
from builders import assert_physical, in_box, in_stream, still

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
