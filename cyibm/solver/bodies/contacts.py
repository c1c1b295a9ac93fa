"""Collisions and resting contact, by impulses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyibm.case.motion import Free
from cyibm.geometry.graphs import components
from cyibm.kernels.bodies.contact_search import FIRST_SIDE, NOTHING, find_contacts, may_touch
from cyibm.kernels.bodies.impulses import Contacts
from cyibm.kernels.bodies.travel import Travel
from cyibm.solver.bodies.placement import Placement
from cyibm.solver.bodies.quadrature import Quadrature
from cyibm.solver.bodies.rigid import Kinematics, Mechanics, displaced
from cyibm.solver.context import Context

# In cells.
_TOUCHING = 1e-3  # a gap below this is a contact
_SLACK = 0.05  # an overlap up to this is left alone
_FASTEST_PARTING = 0.1  # per step, when an overlap is undone

# The sum of a body's impulses' sizes over the size of their sum, when it is jammed. Between jaws
# at 60 degrees it is 2, and the body slides out at about the speed at which they close.
_JAMMED = 2

# A body on a hinge or a rail is jammed if its mount takes all but one part in this many.
_DEAD_CENTRE = 10

_OBLIQUE = np.array([1, np.e, np.pi])  # along which no two points of a flat face are level


class ContactRules(NamedTuple):
    """For `find_contacts`. Two surfaces touch within the sum of their margins, if one is free."""

    is_free: np.ndarray  # this and the next have an entry per body
    margin: np.ndarray
    impermeable: np.ndarray  # which sides of the domain are walls
    touching: float  # adds to every margin
    size: float  # of the surface elements


class Collisions:
    """Free bodies meet all other bodies, and the sides that are walls.

    Restitution e follows Poisson's hypothesis: find the impulses that just stop every approach,
    and apply 1 + e times those. The sides count as one more body, the last, of infinite mass.
    """

    def __init__(self, context: Context, mechanics: Mechanics, travel: Travel) -> None:
        self._context, self._mechanics, self._travel = context, mechanics, travel
        motions = [*(body.motion for body in context.case.bodies), None]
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
        mechanics, cell = self._mechanics, self._context.block.finest
        margins, sides = self._travel.margins(state, accelerations, step), self._context.impermeable
        rules = ContactRules(mechanics.free, margins, sides, _TOUCHING * cell, quadrature.size)
        if not may_touch(placement.scene, rules):
            return state
        pairs, arms, normals, gaps = self._nearby(state, placement, quadrature, rules)
        if not len(gaps):
            return state
        gain = _with_sides(accelerations * step / 2)
        motion = _with_sides(np.stack([state.velocity, state.spin], axis=1)) + gain
        halves = self._context.halves[:, None]  # a half model's other half is struck alike
        inverse_inertia = halves[..., None] * mechanics.kernel.inverse_inertia(state)
        masses = _with_sides(halves * mechanics.inverse_mass), _with_sides(inverse_inertia)
        parting = Contacts(pairs, arms, normals, *masses).parting_speeds(motion)
        met = gaps + np.minimum(parting, 0) * step / 2 < _TOUCHING * cell
        if not met.any():
            return state

        # Open gaps take part too, in case another impulse closes them within the step. But a gap
        # that will close by itself waits for the next step, to bounce at its full speed.
        active = met | (gaps + parting * step > 0)
        pairs, gaps, parting, met = pairs[active], gaps[active], parting[active], met[active]
        contacts = Contacts(pairs, arms[active], normals[active], *masses)
        rough = self._friction[pairs].T  # the geometric mean, of the free bodies' alone
        friction = np.sqrt(np.fmin(*rough) * np.fmax(*rough))
        wanted = np.where(met, 0, -gaps / step)
        stopping, after = contacts.solve(motion, wanted, 0 * gaps, friction)
        # An approach no faster than a steady load gives in two steps is resting contact: no bounce.
        gain_speeds = _with_sides(mechanics.kernel.speeds(gain))
        resting = 4 * gain_speeds[pairs].sum(axis=1) + 1e-9 * cell / step
        if (impacts := met & (parting < -resting)).any():
            bounce = np.nanmin(self._restitution[pairs], axis=1) * self._linked(pairs, impacts)
            _, after = contacts.solve(motion, wanted, (1 + bounce) * stopping, friction)
        if len(jammed := self._jammed(pairs, normals[active] * stopping[:, None], after - motion)):
            caught = np.unique(pairs[self._linked(pairs, np.isin(pairs, jammed).max(axis=1))])
            caught = caught[np.append(mechanics.free, False)[caught]]
            after[caught] *= self._brakes(contacts, motion, after, jammed)[caught, None, None]
        velocity = np.where(mechanics.free[:, None], (after - gain)[:-1, 0], state.velocity)
        spin = np.where(mechanics.free[:, None], (after - gain)[:-1, 1], state.spin)
        overlap = -gaps - _SLACK * cell - np.maximum(contacts.parting_speeds(after) * step, 0)
        return self._parted(replace(state, velocity=velocity, spin=spin), contacts, overlap)

    def _jammed(self, pairs: np.ndarray, impulses: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """The free bodies whose impulses nearly cancel, against something that cannot yield.

        They may cancel each other, or those of a mount, and so add little to the motion: `gains`.
        """
        mechanics, free = self._mechanics, np.append(self._mechanics.free, False)
        net, gross = np.zeros((len(free), 3)), np.zeros(len(free))
        np.add.at(net, pairs, impulses[:, None] * [[1], [-1]])
        np.add.at(gross, pairs, np.linalg.norm(impulses, axis=1, keepdims=True))
        held = np.unique(pairs[~free[pairs].all(axis=1)])
        momentum = np.where(mechanics.free, mechanics.mass, 0) * mechanics.kernel.speeds(gains)
        least = np.minimum(
            _JAMMED * np.linalg.norm(net, axis=1), _DEAD_CENTRE * _with_sides(momentum)
        )
        return held[(free & (gross > least))[held]]

    def _brakes(
        self, contacts: Contacts, before: np.ndarray, after: np.ndarray, jammed: np.ndarray
    ) -> np.ndarray:
        """For each body, the factor on its new motion if it is `jammed`, or pushed by one that is.

        A jam has no solution, and would shoot them out at any speed. Unless they went faster
        before, the jammed go no faster than the jaws close, and the others than twice that.
        One that is shot back the way it came keeps only what a bounce would leave it; or it would
        rattle between the jaws, faster and faster.
        """
        old, new = map(self._mechanics.kernel.speeds, (before, after))
        is_reversed = self._mechanics.kernel.speeds(before + after) < new
        old = np.where(is_reversed & (new > old), self._restitution[:-1] * old, old)
        jaws = before.copy()
        jaws[jammed] = 0
        closing = -contacts.parting_speeds(jaws).min()
        most = np.maximum(old, closing * (2 - np.isin(np.arange(len(old)), jammed)))
        return most / np.maximum(new, most + 1e-300)

    def _parted(self, state: Kinematics, contacts: Contacts, overlap: np.ndarray) -> Kinematics:
        """Undo some of the overlap by moving the bodies, which adds no speed."""
        if overlap.max() <= 0:
            return state
        most, none = _FASTEST_PARTING * self._context.block.finest, np.zeros(len(overlap))
        at_rest = np.zeros((len(state.spin) + 1, 2, 3))
        moves = contacts.solve(at_rest, np.minimum(overlap / 2, most), none, none)[1]
        shift, turn = moves[:-1].swapaxes(0, 1)
        # For a body jammed between fixed ones there is no solution, and the move is unbounded.
        brake = np.minimum(1, 2 * most / (self._mechanics.kernel.speeds(moves)[:, None] + 1e-300))
        return displaced(state, brake * shift, brake * turn)

    def _linked(self, pairs: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """The contacts that a chain of free bodies joins to the chosen ones."""
        if (pairs == pairs[0]).all():  # as for a lone body on a floor
            return np.ones(len(pairs), bool)
        free = np.append(self._mechanics.free, False)[pairs]
        ends = np.where(free, pairs, pairs[:, ::-1])
        group = components(len(self._friction), *ends.T)[ends[:, 0]]
        return np.isin(group, group[chosen])

    def _nearby(
        self, state: Kinematics, placement: Placement, quadrature: Quadrature, rules: ContactRules
    ) -> tuple[np.ndarray, ...]:
        """The bodies, arms, normals and gaps of all that come within their margins."""
        context, body = self._context, placement.body
        placements, elements = quadrature.on(placement)
        points = quadrature.elements.points
        obstacles, contacts = find_contacts(
            placement.scene, placements, elements, points, rules, context.threads
        )
        found = obstacles != NOTHING
        for side in np.flatnonzero(context.mirrored.any(axis=0)):  # no wall to the body it halves
            found &= (obstacles != FIRST_SIDE + side) | ~context.mirrored[body[placements], side]
        copies = np.stack([placements[found], np.maximum(obstacles[found], -1)], axis=1)
        pivots = placement.origin + (state.pivot - placement.poses.position)[body]
        contacts = contacts[found]
        arms = contacts["point"][:, None] - _with_sides(pivots)[copies]
        pairs = np.append(body, len(context.shapes))[copies]
        return _merged(pairs, arms, contacts["normal"], contacts["gap"], rules.touching)


def _merged(
    pairs: np.ndarray, arms: np.ndarray, normals: np.ndarray, gaps: np.ndarray, distance: float
) -> tuple[np.ndarray, ...]:
    """Several elements of both bodies slide to each contact. Their mean stands for them all."""
    swap = pairs[:, :1] > pairs[:, 1:]
    pairs, normals = np.sort(pairs, axis=1), np.where(swap, -normals, normals)
    rows = np.column_stack([np.where(swap[..., None], arms[:, ::-1], arms).reshape(-1, 6), gaps])
    order = np.lexsort([rows[:, :3] @ _OBLIQUE, *pairs.T])
    pairs, rows = pairs[order], np.hstack([rows, normals])[order]
    tolerances = np.repeat([distance, _TOUCHING], [7, 3])  # for the normals, in radians
    is_new = (np.diff(pairs, axis=0, prepend=-1) != 0).any(axis=1)
    is_new[1:] |= (abs(np.diff(rows, axis=0)) > tolerances).any(axis=1)
    first = np.flatnonzero(is_new)
    rows = np.add.reduceat(rows, first) / np.diff(first, append=len(rows))[:, None]
    normals = rows[:, 7:] / np.linalg.norm(rows[:, 7:], axis=1, keepdims=True)
    return pairs[first], rows[:, :6].reshape(-1, 2, 3).copy(), normals, rows[:, 6]


def _with_sides(values: np.ndarray) -> np.ndarray:
    """With a row of zeros for the last body, which stands for the domain's sides."""
    return np.concatenate([values, np.zeros((1, *values.shape[1:]))])
