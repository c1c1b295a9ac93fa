"""What becomes of each body when the case changes: all stays that is not described anew."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from cyibm.case.body import Body
from cyibm.case.boundaries import Symmetry
from cyibm.case.case import Case
from cyibm.case.differences import differences
from cyibm.case.motion import Free, Prescribed
from cyibm.errors import CaseError
from cyibm.geometry.frames import cross
from cyibm.kernels.bodies.kinematics import rotation_matrices
from cyibm.solver.bodies.rigid import Kinematics, Mechanics
from cyibm.solver.checkpoint import Checkpoint

PLACE = {"position": "stiffness", "angle_deg": "angular_stiffness"}  # and the spring on each


class Lineage(NamedTuple):
    """Where a body of the new case comes from."""

    source: int  # its index in the old case; -1 if it is new
    put: Collection[str] = ()  # the parts of its place that are set, even if to what they began as


class Carried(NamedTuple):
    case: Case  # as given, but for what had to be restated
    mechanics: Mechanics
    state: Kinematics
    are_in_place: bool  # whether the same solids stand where they did


def matched(old: Sequence[Body], new: Sequence[Body]) -> list[Lineage]:
    """Bodies go by their names, then by their descriptions, and the rest by their order."""
    sources, unused = [-1] * len(new), set(range(len(old)))
    for key in ("name", "position"):
        alike = defaultdict(list)
        for n in sorted(unused):
            alike[getattr(old[n], key)].append(n)
        alike.pop(None, None)
        for index, body in enumerate(new):
            for n in alike[getattr(body, key)] if sources[index] < 0 else ():
                if n in unused and (key == "name" or not differences(old[n], body)):
                    sources[index] = n
                    unused.remove(n)
                    break
    others = [index for index, source in enumerate(sources) if source < 0]
    if len(others) == len(unused):
        for index, n in zip(others, sorted(unused), strict=True):
            sources[index] = n
    elif any(old[n].name is None for n in unused) and others:
        raise CaseError(
            "the case differs from the saved run in its number of bodies, and some have changed "
            "too, so it is unclear which is which; change one thing at a time, or name them"
        )
    return [Lineage(source) for source in sources]


def carried_bodies(saved: Checkpoint, case: Case, lineages: list[Lineage], time: float) -> Carried:
    old, paths = saved.record.case, saved.record.history.paths[-1]
    has_new_planes = _planes(old) != _planes(case)
    bodies, changed = list(case.bodies), {}
    for index, (source, put) in enumerate(lineages):
        if source >= 0:
            before, after = old.bodies[source], bodies[index]
            names = {name for name in (*PLACE, "shape", "motion") if _differ(before, after, name)}
            if names or put or (has_new_planes and isinstance(after.motion, Free)):
                changed[index] = names | set(put)
                bodies[index] = _restated(
                    before, after, paths[source], changed[index], has_new_planes
                )
    case = case.replace(bodies=bodies) if changed else case

    mechanics, sources = Mechanics(case), np.array([each.source for each in lineages], int)
    state = mechanics.at_start(time)
    goes_on = (sources >= 0) & ~np.isin(np.arange(len(sources)), list(changed))
    state = state.with_rows(goes_on, saved.bodies, sources)
    are_in_place = np.array_equal(sources, np.arange(len(old.bodies)))
    for index, names in changed.items():
        before, after = old.bodies[sources[index]], case.bodies[index]
        _carry(saved, sources[index], after, names, mechanics, state, index)
        are_in_place &= names <= {"motion"} and (before.motion is None) == (after.motion is None)
    return Carried(
        case, mechanics, mechanics.driven(state, time) if changed else state, are_in_place
    )


def _restated(old: Body, new: Body, path: Any, changed: set[str], is_remounted: bool) -> Body:
    """A body that is mounted anew starts where it is now. A spring's rest stays where it was."""
    if old.motion is None:
        return new
    ndim, place, rests = new.shape.ndim, {}, {}
    now = {
        "position": path["position"][:ndim],
        "angle_deg": path["angle_deg"][2 if ndim == 2 else ...],
    }
    is_remounted |= type(old.motion) is not type(new.motion)
    is_remounted |= _differ(old.motion, new.motion, "hinge", "hinge_axis")
    for name, spring in PLACE.items():
        had, has = (np.any(getattr(each.motion, spring, None)) for each in (old, new))
        if name not in changed and (is_remounted or (has and not had)):
            place[name] = now[name]
        if had and has and getattr(new.motion, rest := f"rest_{name}") is None:
            kept = getattr(old.motion, rest)
            rests[rest] = getattr(old, name) if kept is None and name in place else kept
    return new.replace(motion=new.motion and new.motion.replace(**rests), **place)


def _carry(
    saved: Checkpoint,
    source: int,
    new: Body,
    changed: set[str],
    mechanics: Mechanics,
    state: Kinematics,
    index: int,
) -> None:
    """Write over a row of `state`, which is as `new` describes it, what stays of the old motion."""
    was, poses, old = saved.bodies, saved.record.poses, saved.record.case.bodies[source]
    if new.motion is None and old.motion is None:
        return
    if "angle_deg" not in changed:
        state.quaternion[index], state.angle_deg[index] = (
            was.quaternion[source],
            was.angle_deg[source],
        )
    offset, origin = mechanics.offset[index], poses.position[source]
    shift = (
        origin + poses.rotation[source] @ offset - was.pivot[source]
    )  # of the pivot, in the body
    rotation = rotation_matrices(state.quaternion)[index]
    state.pivot[index] = (new._frame[0] if "position" in changed else origin) + rotation @ offset

    if isinstance(new.motion, Free):
        kept = {
            "velocity": (state.velocity, was.velocity[source] + cross(was.spin[source], shift)),
            "angular_velocity": (state.spin, was.spin[source]),
        }
        for name, (rows, present) in kept.items():
            is_same = isinstance(old.motion, Free) and not _differ(old.motion, new.motion, name)
            if is_same or getattr(new.motion, name) is None:
                rows[index] = present
        mechanics.hold(state, index)
    elif _accelerates_as_before(old.motion, new.motion):
        state.since[index] = was.since[source]


def _accelerates_as_before(old: Any, new: Any) -> bool:
    """An acceleration counts from when it, or the velocity that it adds to, was given."""
    return type(old) is type(new) is Prescribed and not any(
        getattr(new, f"{kind}acceleration")
        and _differ(old, new, f"{kind}acceleration", f"{kind}velocity")
        for kind in ("", "angular_")
    )


def _differ(old: Any, new: Any, *names: str) -> bool:
    return any(differences(getattr(old, name, None), getattr(new, name, None)) for name in names)


def _planes(case: Case) -> list[str]:
    return [side for side, each in case.boundaries.items() if isinstance(each, Symmetry)]
