"""What Python hands to the flow kernel. All numbers are in the solver's scaled units."""

from typing import NamedTuple, TypedDict

import numpy as np

from cyibm.kernels.core.state import CARRIED_ROW, PRIMITIVE_ROW

WALL, SHARED_WALL = 1, 2  # the second is a face that several walls at rest share


class Physics(TypedDict):
    """Cython converts it to the struct of this name, in gas_law.pxd, which explains the fields."""

    gamma: float
    prandtl: float
    viscosity: float
    sutherland: float
    thinnest: float
    gravity: list[float]
    weno_everywhere: bool


class Stage(NamedTuple):
    """One Runge-Kutta stage: target = base + weight * (source + step * L(source) - base)."""

    step: float
    weight: float
    base: np.ndarray
    source: np.ndarray
    target: np.ndarray
    heating: np.ndarray | None = None  # the heat added per volume and time, at each node
    paces: np.ndarray | None = None  # each node's own step, over `step`


class NodeFlags(NamedTuple):
    """A byte per node."""

    kind: np.ndarray  # in: only GAS nodes are advanced
    behind_wall: np.ndarray  # in: WALL or SHARED_WALL behind a side's faces that no gas passes
    limited: np.ndarray | None  # in: the cells whose faces take the first-order flux
    troubled: np.ndarray  # out: the cells that came out with too little density or pressure


class WallFluxes(NamedTuple):
    """The faces of gas cells that a wall lies behind, and a place for what crosses them."""

    keys: np.ndarray = np.empty(0, np.intp)  # in, ascending: 6 * node + 2 * axis + is_upper_face
    fluxes: np.ndarray = CARRIED_ROW.empty(0, 2)  # out: into the cell, and its viscous part


class FluxOverrides(NamedTuple):
    """The faces beside thin parts, whose stencils read multi-valued ghosts; see faces.pxi.

    The keys ascend, and are (axis + 3 * far_side) * block size + the node after the face.
    """

    keys: np.ndarray = np.empty(0, np.intp)
    slots: np.ndarray = np.empty((0, 6), np.intc)  # each stencil cell's row in `values`, or -1
    values: np.ndarray = PRIMITIVE_ROW.empty(0)


class SideFluxes(NamedTuple):
    """The faces of the domain's sides whose convective flux is given, and not reconstructed."""

    keys: np.ndarray = np.empty(0, np.intp)  # ascending: axis * block size + the node after it
    fluxes: np.ndarray = np.empty((0, 5))  # along the axis, in the order of the state's variables


class Walls(NamedTuple):
    """All that the flow kernel knows of the bodies and the sides, beside the nodes' values."""

    overrides: FluxOverrides = FluxOverrides()
    faces: WallFluxes = WallFluxes()
    sides: SideFluxes = SideFluxes()
