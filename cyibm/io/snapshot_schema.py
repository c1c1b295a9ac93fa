"""What a snapshot file's `restart` group holds, name by name.

These names are the file format. They never change, whatever the solver calls things. Format 2
added "record.streams", the sides' memories, a skin's "poses.displacement", and the "shared." names
of shared_store.py. Format 3 added two tallies and the sides' mass fluxes, and gave a memory a
layer for each of its side's conditions.
"""

from typing import Any

import numpy as np

from cyibm.case.boundaries import SIDES
from cyibm.case.case import Case
from cyibm.io.case_writer import case_text
from cyibm.kernels.core.records import LOADS, PATH, PRIMITIVE
from cyibm.kernels.core.state import count_variables
from cyibm.solver.bodies.placement import Poses
from cyibm.solver.bodies.rigid import Kinematics
from cyibm.solver.checkpoint import Checkpoint, Counters
from cyibm.solver.gas.scales import Scales
from cyibm.solver.gas.zones import face_layers
from cyibm.solver.measure.history import STREAM, History, stream_at
from cyibm.solver.measure.record import Record
from cyibm.solver.measure.surface import ByMotion, WallValues

Arrays = dict[str, np.ndarray]

CASE = "record.case"
HISTORY = ("record.times", "record.loads", "record.paths", "record.readings", "record.streams")

# Each table maps a name in the file to an attribute.
_POSES = {
    "position": "position",
    "rotation": "rotation",
    "velocity": "velocity",
    "spin": "spin",
    "acceleration": "acceleration",
    "spin_rate": "spin_rate",
}
_WALL_VALUES = {
    "body": "body",
    "points": "points",
    "arms": "arms",
    "normals": "normals",
    "areas": "areas",
    "pressure": "pressure",
    "temperature": "temperature",
    "velocity": "velocity",
    "traction": "traction",
    "heat_flux": "heat_flux",
}
_KINEMATICS = {
    "bodies.pivot": "pivot",
    "bodies.velocity": "velocity",
    "bodies.quaternion": "quaternion",
    "bodies.spin": "spin",
    "bodies.angle_deg": "angle_deg",
    "bodies.since": "since",
}
_SCALES = {
    "scales.density": "density",
    "scales.speed": "speed",
    "scales.gas_constant": "gas_constant",
}
_COUNTERS = {
    "tallies.ambient": "initial_pressure",
    "tallies.first_step": "first_step",
    "tallies.first_mass": "first_mass",
    "tallies.limited_cells": "limited_cells",
    "tallies.bodies_seen": "bodies_seen",
    "tallies.residual": "residual",
}
_SETTLED = "tallies.settled_at"
_LATER_COUNTERS = {  # which older formats lack
    "tallies.halved_steps": "halved_steps",
    "tallies.overdrawn_cells": "overdrawn_cells",
    "tallies.crushed_cells": "crushed_cells",
    _SETTLED: "settled_at",
    "tallies.given_up_at": "given_up_at",
    "tallies.circulation": "circulation",
    "tallies.rarefied_cells": "rarefied_cells",
    "tallies.isentropic_cells": "isentropic_cells",
    "tallies.refilled_cells": "refilled_cells",
    "tallies.wall_lag": "wall_lag",
    "tallies.changed_at": "changed_at",
    "tallies.was_steady": "was_steady",
}
_FIXED, _MOVING = "record.skins.0.", "record.skins.1."
_DISPLACEMENT = "poses.displacement"  # only where the walls were held off their bodies

# Each history is one array [step, column, ...]. These say where in it each field lies.
_LOADS = {
    "pressure_force": np.s_[..., 0, :],
    "viscous_force": np.s_[..., 1, :],
    "pressure_torque": np.s_[..., 2, :],
    "viscous_torque": np.s_[..., 3, :],
    "heat_rate": np.s_[..., 4, 0],
}
_PATHS = {
    "position": np.s_[..., 0, :],
    "velocity": np.s_[..., 1, :],
    "angle_deg": np.s_[..., 2, :],
    "spin": np.s_[..., 3, :],
}
_READINGS = {"velocity": np.s_[..., :3], "pressure": np.s_[..., 3], "temperature": np.s_[..., 4]}
_STREAMS = {"density": np.s_[..., 0], "velocity": np.s_[..., 1:4], "pressure": np.s_[..., 4]}
_MASS_FLUX = "mass_flux."  # and the name of a side that has patches
_MEMORY = "memory."  # and the name of a side; it is laid out like the readings


def state_name(variable: int) -> str:
    """The scaled conserved variables: density, the momentum's components, and total energy."""
    return f"state_{variable}"


def text_array(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.uint8)


def text_in(group: Any, name: str) -> str:
    return group[name][...].tobytes().decode()


def history_arrays(history: History) -> Arrays:
    arrays = (
        history.times,
        _packed(history.loads, _LOADS, (5, 3)),
        _packed(history.paths, _PATHS, (4, 3)),
        _packed(history.readings, _READINGS, (5,)),
        _packed(history.streams, _STREAMS, (5,)),
    )
    return dict(zip(HISTORY, arrays, strict=True))


def case_and_history(record: Record) -> Arrays:
    text = case_text(record.case, stand_ins=True)
    return {CASE: text_array(text)} | history_arrays(record.history)


def arrays_of(saved: Checkpoint) -> Arrays:
    """All of a checkpoint but its state, its case and its history."""
    record = saved.record
    arrays = {
        "record.masses": record.masses,
        "record.serials": np.array(record.serials, int),
        "record.steps": np.array(record.steps),
    }
    for side, memory in saved.memories.items():
        arrays[_MEMORY + side] = _packed(memory, _READINGS, (5,))
    arrays |= {_MASS_FLUX + side: each for side, each in record.mass_fluxes.items()}
    arrays |= _named(record.poses, _POSES, "record.poses.")
    for prefix, wall in zip((_FIXED, _MOVING), record.surfaces, strict=True):
        arrays |= _named(wall, _WALL_VALUES, prefix) | _named(wall.poses, _POSES, f"{prefix}poses.")
        if wall.poses.displacement is not None:
            arrays[prefix + _DISPLACEMENT] = wall.poses.displacement
    arrays |= _named(saved.bodies, _KINEMATICS) | _named(saved.scales, _SCALES)
    return arrays | _named(saved.counters, _COUNTERS | _LATER_COUNTERS)


def read_record(group: Any, case: Case, history: Arrays) -> Record:
    def wall(prefix: str) -> WallValues:
        poses = Poses(**_attributes(group, _POSES, f"{prefix}poses."))
        if prefix + _DISPLACEMENT in group:
            poses = poses._replace(displacement=group[prefix + _DISPLACEMENT][...])
        return WallValues(poses, **_attributes(group, _WALL_VALUES, prefix))

    times, steps = history["record.times"], int(group["record.steps"][...])
    if "record.streams" in history:
        streams = _unpacked(history["record.streams"], _STREAMS, STREAM)
    else:
        streams = np.full(len(times), stream_at(case.free_stream, case.grid.ndim, 0), STREAM)
    return Record(
        case=case,
        poses=Poses(**_attributes(group, _POSES, "record.poses.")),
        surfaces=ByMotion(wall(_FIXED), wall(_MOVING)),
        masses=group["record.masses"][...],
        serials=tuple(group["record.serials"][...].tolist()),
        steps=steps,
        is_steady=_SETTLED in group and int(group[_SETTLED][...]) == steps,
        mass_fluxes={
            side: group[_MASS_FLUX + side][...]
            for side in case.boundaries
            if _MASS_FLUX + side in group
        },
        history=History(
            times=times,
            streams=streams,
            loads=_unpacked(history["record.loads"], _LOADS, LOADS),
            paths=_unpacked(history["record.paths"], _PATHS, PATH),
            readings=_unpacked(history["record.readings"], _READINGS, PRIMITIVE),
        ),
    )


def read_checkpoint(group: Any, record: Record) -> Checkpoint:
    """Its state is left in the file."""
    counters = _COUNTERS | {name: key for name, key in _LATER_COUNTERS.items() if name in group}
    return Checkpoint(
        record=record,
        bodies=Kinematics(**_attributes(group, _KINEMATICS)),
        scales=Scales(**_attributes(group, _SCALES)),
        counters=Counters(**_attributes(group, counters)),
        state=[group[state_name(n)] for n in range(count_variables(record.case.grid.ndim))],
        memories={
            side: _memory(group, record.case, side)
            for side in record.case.boundaries
            if _MEMORY + side in group
        },
    )


def _memory(group: Any, case: Case, side: str) -> np.ndarray:
    memory, axis = (
        _unpacked(group[_MEMORY + side][...], _READINGS, PRIMITIVE),
        SIDES.index(side) // 2,
    )
    if memory.shape[axis] == (count := len(case.boundaries._on(side))):
        return memory
    owner, blank = face_layers(case, side).main, np.zeros((), PRIMITIVE)  # format 2: one a face
    return np.concatenate([np.where(owner == n, memory, blank) for n in range(count)], axis)


def _named(thing: object, table: dict[str, str], prefix: str = "") -> Arrays:
    return {prefix + name: np.asarray(getattr(thing, key)) for name, key in table.items()}


def _attributes(group: Any, table: dict[str, str], prefix: str = "") -> dict[str, Any]:
    arrays = {key: group[prefix + name][...] for name, key in table.items()}
    return {key: values if values.ndim else values.item() for key, values in arrays.items()}


def _packed(records: np.ndarray, places: dict[str, Any], shape: tuple[int, ...]) -> np.ndarray:
    array = np.zeros(records.shape + shape)
    for field, place in places.items():
        array[place] = records[field]
    return array


def _unpacked(array: np.ndarray, places: dict[str, Any], layout: np.dtype) -> np.ndarray:
    last = list(places)[-1]
    records = np.empty(array[places[last]].shape[: -1 if layout[last].shape else None], layout)
    for field, place in places.items():
        records[field] = array[place]
    return records
