"""The kernels take a state only in the layout of its grid block."""

import numpy as np
import pytest

import cyibm as ib
from cyibm.kernels.wall import sampling


@pytest.mark.parametrize(
    ("spoil", "error"),
    [
        (lambda state: np.vstack([state, state[:1]]), ValueError),  # not 2D gas, and not 3D either
        (lambda state: state[:, :-1].copy(), ValueError),
        (lambda state: state.astype(np.int64), TypeError),
    ],
)
def test_a_state_of_another_shape_or_type_is_refused(spoil, error):
    solver = ib.Simulation(ib.gallery.shock_tube())._solver
    block, state = solver.context.block, solver.fluid.state
    place, no_normal = np.zeros((2, 1, 3))
    weights = sampling.fit(block, solver.boundary.kind, place, no_normal, False, 1)
    assert sampling.sample(block, state, 1.4, weights, 1)["pressure"] > 0
    with pytest.raises(error):
        sampling.sample(block, spoil(state), 1.4, weights, 1)
