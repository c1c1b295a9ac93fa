"""The kernels take arrays only in the layout of their grid block, and of their structs."""

import numpy as np
import pytest
from builders import in_box

import cyibm as ib
from cyibm.kernels.bodies.surface_loads import add_loads
from cyibm.kernels.core.records import LOADS, PATH
from cyibm.kernels.wall import classification


@pytest.fixture(scope="module")
def solver():
    return ib.Simulation(in_box([ib.Body(ib.Circle(0.3))]))._solver


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda state: np.vstack([state, state[:1]]), "needs 4 rows"),  # and is not taken for 3D
        (lambda state: state[:, :-1].copy(), "nodes"),
        (lambda state: state.astype(np.int64), "dtype mismatch"),
        (np.asfortranarray, "contiguous"),
    ],
)
def test_a_state_of_another_shape_or_type_is_refused(solver, spoil, words):
    with pytest.raises(ValueError, match=words):
        solver.boundary.fill(spoil(solver.fluid.state))


def test_kinds_of_another_length_are_refused(solver):
    scene, kind = solver.boundary.placement.scene, solver.boundary.kind
    with pytest.raises(ValueError, match="nodes"):
        classification.classify(scene, np.zeros(1, np.intc), kind[:-1].copy(), 1)


def test_records_of_another_struct_are_refused(solver):
    add_loads(np.zeros(1, LOADS), solver.recorder.surfaces.fixed, 1, False)
    with pytest.raises(ValueError, match="dtype mismatch"):
        add_loads(np.zeros(1, PATH), solver.recorder.surfaces.fixed, 1, False)
