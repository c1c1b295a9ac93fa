"""Quaternions against SciPy's, and the motion of a point against finite differences."""

from dataclasses import replace

import numpy as np
from builders import in_box
from scipy.spatial.transform import Rotation

import cyibm as ib
from cyibm.kernels.bodies.kinematics import rotation_matrices, turned
from cyibm.solver.bodies.rigid import Mechanics


def test_turning_agrees_with_scipy():
    start, turns = Rotation.random(50, 0), np.random.default_rng(1).normal(size=(50, 3))
    turns[0] = 0
    after = turned(start.as_quat(), turns)
    expected = (Rotation.from_rotvec(turns) * start).as_matrix()
    np.testing.assert_allclose(rotation_matrices(after), expected, atol=1e-14)
    np.testing.assert_array_equal(after[0], start.as_quat()[0])


def test_a_point_moves_as_its_frame_carries_it():
    *frame, point = np.random.default_rng(2).normal(size=(6, 3))
    origin, velocity, spin, acceleration, spin_rate = frame
    hinged = ib.Body(ib.Sphere(1), point, motion=ib.Free(1, hinge=origin - point))
    mechanics = Mechanics(in_box([hinged], 8, 3))
    state = replace(mechanics.at_start(0), velocity=velocity[None], spin=spin[None])
    before, now, after = (
        origin
        + t * (velocity + t * acceleration / 2)
        + Rotation.from_rotvec(t * (spin + t * spin_rate / 2)).apply(point - origin)
        for t in (-1e-4, 0, 1e-4)
    )
    found = mechanics.poses(state, np.array([[acceleration, spin_rate]]))
    np.testing.assert_allclose(found.velocity[0], (after - before) / 2e-4, atol=1e-6)
    np.testing.assert_allclose(found.acceleration[0], (after - 2 * now + before) / 1e-8, atol=1e-6)
