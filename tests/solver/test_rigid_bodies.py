"""Free bodies with next to no gas: flight, tumbling and contact against mechanics."""

import numpy as np
import pytest
from builders import coarse, in_vacuum, solved
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import cyibm as ib
from cyibm.solver.bodies.contacts import Collisions


def flown(bodies, time, **changes):
    sim = coarse(in_vacuum(bodies, ndim=bodies[0].shape.ndim, **changes))
    sim.run(time)
    return sim.bodies


def ball(ndim, radius, position, velocity=(0, 0), density=1, **contact):
    pad = (0,) * (ndim - 2)
    shape = (ib.Circle if ndim == 2 else ib.Sphere)(radius)
    return ib.Body(shape, (*position, *pad), motion=ib.Free(density, (*velocity, *pad), **contact))


def momentum(bodies):
    return sum(body.mass * body.velocity for body in bodies)


def energy(bodies):
    return (
        sum(b.mass * b.velocity @ b.velocity + b.inertia * b.angular_velocity**2 for b in bodies)
        / 2
    )


def test_the_centroid_falls_on_a_parabola_while_the_body_spins_about_it():
    motion = ib.Free(2, (0.4, 0.9), angular_velocity=3)
    (body,) = flown([ib.Body(ib.Wedge(0.45, 25), (-0.5, 0), motion=motion)], 1, gravity=(0, -2))
    np.testing.assert_allclose(body.centroid, (0.2, -0.1), atol=1e-7)
    np.testing.assert_allclose(body.velocity, (0.4, -1.1), atol=1e-7)
    assert body.angle_deg == pytest.approx(np.degrees(3))
    assert body.mass == pytest.approx(2 * body.shape.area)


def test_an_asymmetric_body_tumbles_by_eulers_equations():
    size, spin = np.array([1.0, 0.7, 0.4]), np.array([1, 4, 1])  # near the unstable axis
    inertia = (size @ size - size**2) / 12

    def euler(_, state):
        w, turn = state[:3], state[3:].reshape(3, 3)
        return np.r_[np.cross(inertia * w, w) / inertia, (turn @ np.cross(np.eye(3), w)).ravel()]

    exact = solve_ivp(euler, (0, 2.5), np.r_[spin, np.eye(3).ravel()], rtol=1e-11, atol=1e-12).y[
        :, -1
    ]
    turn = exact[3:].reshape(3, 3)
    box = ib.Body(ib.Box(*size), motion=ib.Free(1, angular_velocity=spin))
    (body,) = flown([box], 2.5, cells=12)
    assert turn[1, 1] < 0  # it has flipped over
    np.testing.assert_allclose(body.rotation, turn, atol=3e-3)
    np.testing.assert_allclose(body.angular_velocity, turn @ exact[:3], atol=5e-3)
    np.testing.assert_allclose(
        body.inertia @ body.angular_velocity, 0.28 * inertia * spin, rtol=1e-6
    )
    np.testing.assert_allclose(
        Rotation.from_rotvec(body.angle_deg, True).as_matrix(), body.rotation
    )


@pytest.mark.parametrize("restitution", [0, 0.6, 1])
@pytest.mark.parametrize(("ndim", "cells", "tolerance"), [(2, 100, 0.005), (3, 24, 0.02)])
def test_an_oblique_collision_of_unequal_masses(ndim, cells, tolerance, restitution):
    normal, velocity = np.array([0.8, 0.6]), np.array([1.0, 0.1])
    small = ball(ndim, 0.2, -0.5 * normal - 0.2 * velocity, velocity, 3, restitution=restitution)
    large = ball(ndim, 0.3, (0, 0), density=5, restitution=restitution)
    one, two = flown([small, large], 0.45, cells=cells)
    impulse = (1 + restitution) * (velocity @ normal) / (1 / one.mass + 1 / two.mass) * normal
    np.testing.assert_allclose(one.velocity[:2], velocity - impulse / one.mass, atol=tolerance)
    np.testing.assert_allclose(two.velocity[:2], impulse / two.mass, atol=tolerance)
    np.testing.assert_allclose(momentum([one, two])[:2], one.mass * velocity, rtol=1e-7)
    np.testing.assert_allclose([one.angular_velocity, two.angular_velocity], 0, atol=1e-3)


@pytest.mark.parametrize("floor", ["side", "body"])
@pytest.mark.parametrize(("friction", "lost"), [(0, 0), (0.1, 0.15), (1, 1 / 3)])
def test_friction_spins_a_bouncing_disc_until_it_rolls(friction, lost, floor):
    disc = ball(2, 0.2, (-0.5, -0.5), (1, -1), friction=friction)
    ground = [ib.Body(ib.Rectangle(9, 1), (0, -1.35))] * (floor == "body")
    body = flown([disc, *ground], 0.5)[0]
    # The impulse acts midway across a gap of up to a quarter of a cell, which lengthens its arm.
    np.testing.assert_allclose(body.velocity, (1 - lost, 0.5), atol=0.01 * lost + 1e-4)
    assert body.angular_velocity == pytest.approx(-2 * lost / 0.2, rel=0.01, abs=1e-3)


def test_a_corner_that_hits_the_floor_sets_the_body_spinning():
    plank = ib.Body(
        ib.Rectangle(0.8, 0.2), (0, -0.5), 30, motion=ib.Free(1, (0, -1), restitution=1)
    )
    (body,) = flown([plank], 0.25)
    arm = -0.4 * np.cos(np.pi / 6) + 0.1 * np.sin(np.pi / 6)
    impulse = 2 / (1 / body.mass + arm**2 / body.inertia)
    assert body.velocity[1] == pytest.approx(impulse / body.mass - 1, abs=1e-3)
    assert body.angular_velocity == pytest.approx(arm * impulse / body.inertia, rel=1e-3)
    assert energy([body]) == pytest.approx(body.mass / 2, rel=1e-4)


def test_a_prescribed_bat_drives_a_ball():
    bat = ib.Body(ib.Wedge(0.5, 20), (-0.4, 0), 180, motion=ib.Prescribed((1, 0)))
    block = ib.Body(ib.Rectangle(0.3, 0.6), motion=ib.Free(1))
    np.testing.assert_allclose(flown([bat, block], 0.5)[1].velocity, (1.5, 0), atol=1e-4)


def test_a_stack_rests_under_gravity_without_sinking_or_creeping():
    crate = ib.Rectangle(0.5, 0.3)
    stack = [
        ib.Body(crate, (0.04 * n, -0.85 + 0.3 * n), motion=ib.Free(1, friction=0.6))
        for n in range(3)
    ]
    for body, start in zip(flown(stack, 3, cells=40, gravity=(0.3, -1)), stack, strict=True):
        np.testing.assert_allclose(body.position, start.position, atol=0.003)
        np.testing.assert_allclose(body.velocity, 0, atol=1e-3)


def test_a_dropped_ball_comes_to_rest_on_the_floor():
    (body,) = flown([ball(2, 0.2, (0, -0.3))], 3, cells=40, gravity=(0, -2))
    assert body.history.position[:, 1].min() > -0.8 - 0.025
    assert body.position[1] == pytest.approx(-0.8, abs=0.005)
    assert np.abs(body.history.velocity[-30:-1, 1]).max() < 1e-6  # the last step is cut short


def test_simultaneous_contacts_do_not_depend_on_the_order_of_the_bodies():
    rack = [
        (0.3 * np.sqrt(0.75) * row, 0.3 * (n - row / 2)) for row in range(3) for n in range(row + 1)
    ]
    balls = [ball(2, 0.15, (-0.4, 0), (1, 0), restitution=0.9, friction=0.2)]
    balls += [ball(2, 0.15, place, restitution=0.9, friction=0.2) for place in rack]
    order = [4, 0, 6, 2, 1, 5, 3]
    listed, shuffled = flown(balls, 0.4), flown([balls[n] for n in order], 0.4)
    velocities = np.array([body.velocity for body in listed])
    np.testing.assert_allclose([body.velocity for body in shuffled], velocities[order], atol=1e-7)
    np.testing.assert_allclose(velocities[[2, 4]], velocities[[3, 6]] * (1, -1), atol=1e-4)
    np.testing.assert_allclose(momentum(listed), (listed[0].mass, 0), atol=1e-8)
    assert 0.3 * listed[0].mass < energy(listed) < 0.5 * listed[0].mass


def test_bodies_collide_across_a_periodic_seam():
    balls = [
        ball(2, 0.2, (0.7, 0.95), (1, 0), restitution=1),
        ball(2, 0.2, (-0.7, 0.95), restitution=1),
    ]
    one, two = flown(balls, 0.5, boundaries=ib.Periodic())
    np.testing.assert_allclose([one.velocity, two.velocity], [(0, 0), (1, 0)], atol=1e-4)


def test_open_sides_let_a_body_go():
    (body,) = flown([ball(2, 0.2, (0.5, 0), (1, 0))], 1.5, cells=24, boundaries=ib.Outflow())
    assert body.position[0] == pytest.approx(2)


def test_a_free_piston_may_cross_the_walls_that_it_slides_between():
    piston = ib.Body(ib.Rectangle(0.3, 2.5), motion=ib.Free(1, (0.5, 0), friction=1))
    np.testing.assert_allclose(flown([piston], 0.6, cells=32)[0].position, (0.3, 0), atol=1e-6)


def test_an_assembly_moves_as_one_body():
    dumbbell = ib.Assembly([ib.Part(ib.Circle(0.15), (x, 0)) for x in (-0.3, 0.3)])
    bodies = [
        ib.Body(dumbbell, motion=ib.Free(1, restitution=1)),
        ball(2, 0.15, (0.3, -0.4), (0, 1), restitution=1),
    ]
    body, striker = flown(bodies, 0.2)
    impulse = 2 / (1 / striker.mass + 1 / body.mass + 0.3**2 / body.inertia)
    assert body.inertia == pytest.approx(body.mass * (0.3**2 + 0.15**2 / 2), rel=1e-4)
    assert body.angular_velocity == pytest.approx(0.3 * impulse / body.inertia, rel=0.01)


def test_a_jam_does_not_fling_the_bodies_that_it_touches():
    """A lid comes down on a ball at a slant of 3 degrees, which would squirt it out at 19 times."""
    lid = ib.Body(ib.Rectangle(0.8, 0.1), (0, -0.53), 3, motion=ib.Prescribed((0, -0.5)))
    _, *balls = flown([lid, ball(2, 0.2, (0.3, -0.8)), ball(2, 0.15, (0.647, -0.85))], 0.1)
    assert max(np.linalg.norm(each.velocity) for each in balls) < 4 * 0.5


def test_a_ball_that_is_jammed_on_the_floor_still_kicks_its_neighbour():
    """It passes on the blow of a third, which falls on it a little off centre."""
    resting = [ball(2, 0.2, (x, -0.8), restitution=1) for x in (0, 0.4)]
    _, kicked, _ = flown([*resting, ball(2, 0.2, (-0.08, -0.35), (0, -1), restitution=1)], 0.15)
    assert kicked.velocity[0] > 0.1


@pytest.mark.parametrize("shape", [ib.Circle(0.3), ib.Ellipse(0.6, 0.9)])
def test_two_smooth_bodies_meet_at_one_contact(shape, monkeypatch):
    """Several elements of each find it, and the solver's cost grows with the repeats."""
    counts, nearby = [], Collisions._nearby

    def counted(*arguments):
        found = nearby(*arguments)
        counts.append(len(found[0]))
        return found

    monkeypatch.setattr(Collisions, "_nearby", counted)
    pair = [ib.Body(shape, (0.35 * way, 0.01), motion=ib.Free(1, (-way, 0))) for way in (-1, 1)]
    solved(in_vacuum(pair, end_time=0.1))
    assert max(counts) == 1


@pytest.mark.parametrize("half_angle_deg", [5, 20])
def test_a_disc_with_no_friction_does_not_spin_when_a_spike_pins_it_to_a_side(half_angle_deg):
    disc = ib.Body(ib.Circle(0.3), (-0.45, 0.05), motion=ib.Free(1, restitution=0))
    spike = ib.Body(ib.Wedge(0.6, half_angle_deg), motion=ib.Prescribed((-1, 0)))
    history = solved(in_vacuum([disc, spike], end_time=0.8)).bodies[0].history
    assert history.position[:, 0].min() < -0.69
    assert np.abs(history.angular_velocity).max() < 0.01
