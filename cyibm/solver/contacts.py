"""Collisions and resting contact, by impulses."""

from dataclasses import replace

import numpy as np

from cyibm.case.motion import Free
from cyibm.kernels.contact_search import NOTHING, find_contacts
from cyibm.kernels.impulses import Contacts
from cyibm.solver.placement import Placement
from cyibm.solver.quadrature import Quadrature
from cyibm.solver.rigid import Kinematics, Mechanics, displaced
from cyibm.solver.setting import Setting

# In cells.
_TOUCHING = 1e-3
_SLACK = 0.05  # an overlap up to this is left alone
_FASTEST_PARTING = 0.1  # per step, when an overlap is undone


class Collisions:
    """Free bodies meet all other bodies, and the sides that are walls.

    Restitution follows Poisson: find the impulses that just stop every approach, then add that
    part of them again. The sides count as one more body, the last, which nothing can move.
    """

    def __init__(self, setting: Setting, mechanics: Mechanics) -> None:
        self._setting, self._mechanics = setting, mechanics
        motions = [*(body.motion for body in setting.case.bodies), None]
        self._restitution, self._friction = np.array(
            [(m.restitution, m.friction) if isinstance(m, Free) else (np.nan,) * 2 for m in motions]
        ).T

    def resolved(
        self,
        state: Kinematics,
        accelerations: np.ndarray,
        placement: Placement,
        quadrature: Quadrature,
        step: float,
    ) -> Kinematics:
        """The bodies after the contacts that fall within a step whose middle is `state`.

        The impulses allow for the loads of the half step to come, so that a resting body ends
        each step at rest and does not creep.
        """
        cell = self._setting.lattice.finest
        pairs, arms, normals, gaps = self._nearby(state, placement, quadrature, step)
        if not len(gaps):
            return state
        gain = _with_sides(accelerations * step / 2)
        motion = _with_sides(np.stack([state.velocity, state.spin], axis=1)) + gain
        masses = (
            _with_sides(1 / self._mechanics.mass),
            _with_sides(self._mechanics.inverse_inertia(state)),
        )
        parting = Contacts(pairs, arms, normals, *masses).parting_speeds(motion)
        met = gaps + np.minimum(parting, 0) * step / 2 < _TOUCHING * cell
        if not met.any():
            return state

        pairs, gaps, none = pairs[met], gaps[met], np.zeros(met.sum())
        contacts = Contacts(pairs, arms[met], normals[met], *masses)
        friction = np.exp(np.nanmean(np.log(self._friction[pairs] + 1e-300), axis=1))
        restitution = np.nanmin(self._restitution[pairs], axis=1)
        stopping, after = contacts.solve(motion, none, none, friction)
        # What a steady load adds in a step or two is weight, not a blow, and must not bounce.
        steady = np.minimum(contacts.parting_speeds(gain), 0)
        if (parting[met] < 4 * steady - 1e-12 * np.abs(motion).max()).any():
            _, after = contacts.solve(motion, none, (1 + restitution) * stopping, friction)
        velocity, spin = (after - gain)[:-1].swapaxes(0, 1)
        free = self._mechanics.free[:, None]
        state = replace(
            state,
            velocity=np.where(free, velocity, state.velocity),
            spin=np.where(free, spin, state.spin),
        )

        # Overlap is undone by moving the bodies, which adds no energy.
        overlap = -gaps - _SLACK * cell + np.minimum(-contacts.parting_speeds(after) * step, 0)
        if overlap.max() <= 0:
            return state
        wanted = np.minimum(overlap / 2, _FASTEST_PARTING * cell)
        shift, turn = contacts.solve(0 * motion, wanted, none, none)[1][:-1].swapaxes(0, 1)
        # A body crushed between others that cannot give way may be asked to move any distance.
        travel = self._mechanics.speeds(replace(state, velocity=shift, spin=turn))[:, None]
        brake = np.minimum(1, 2 * _FASTEST_PARTING * cell / (travel + 1e-300))
        return displaced(state, brake * shift, brake * turn)

    def _nearby(
        self, state: Kinematics, placement: Placement, quadrature: Quadrature, step: float
    ) -> tuple[np.ndarray, ...]:
        """The bodies, arms, normals and gaps of all that could touch within the step."""
        setting, body = self._setting, placement.body
        placements, elements = quadrature.on(placement, np.ones(len(setting.shapes), bool))
        if not len(elements):
            return (np.empty(0),) * 4
        margins = 0.6 * step * self._mechanics.speeds(state) + _TOUCHING * setting.lattice.finest
        obstacles, rows = find_contacts(
            placement.scene, placements, elements, quadrature.elements.points, body.astype(np.intc),
            self._mechanics.free[body].view(np.uint8), margins[body], setting.sealed.view(np.uint8),
            quadrature.size, setting.threads,
        )  # fmt: skip
        found = obstacles != NOTHING
        copies = np.stack([placements[found], np.maximum(obstacles[found], -1)], axis=1)
        pivots = placement.origin + (state.pivot - placement.poses.position)[body]
        rows = rows[found]
        arms = rows[:, None, :3] - _with_sides(pivots)[copies]
        return np.append(body, len(setting.shapes))[copies], arms, rows[:, 3:6].copy(), rows[:, 6]


def _with_sides(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values, np.zeros((1, *values.shape[1:]))])
