"""The compiled flow kernel against its NumPy version, for every instruction set here."""

import numpy as np
import pytest
from reference import flow

from cyibm.kernels.core.block import SOLID, GridBlock
from cyibm.kernels.flow import dispatch
from cyibm.kernels.flow.arguments import NodeFlags, Stage, Walls
from cyibm.solver.grid.tiles import Tiles, awake

pytestmark = [
    pytest.mark.parametrize("instruction_set", dispatch.available()),
    pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-12), (np.float32, 3e-5)]),
    pytest.mark.parametrize("cells", [(139, 27), (9, 18, 17)], ids=["2D", "3D"]),
    pytest.mark.parametrize(
        ("viscosity", "sutherland"), [(0, 0), (0.1, 0), (0.1, 0.4)], ids=["Euler", "const", "Suth"]
    ),
    pytest.mark.parametrize("weno_everywhere", [True, False], ids=["WENO", "hybrid"]),
]


@pytest.fixture
def scene(cells, dtype, viscosity, sutherland, weno_everywhere):
    """Rough gas on the low-x half and nearly smooth gas on the other, on unequal spacings."""
    ndim, random = len(cells), np.random.default_rng(1)
    spacing = (1.3, 1.0, 1.7)[:ndim]
    block = GridBlock(cells, [0] * ndim, spacing, [False] * ndim)
    noise = random.uniform(-0.3, 0.3, (ndim + 2, block.size))
    block.padded(noise)[:, cells[0] // 2 :] *= 1e-2 if weno_everywhere else 1e-4
    state = (noise + np.array([1, *(0.9, -0.4, 0.1)[:ndim], 3.5])[:, None]).astype(dtype)
    physics = {"gamma": 1.3, "prandtl": 0.8, "viscosity": viscosity, "sutherland": sutherland}
    physics |= {
        "gravity": [0.1, -0.2, 0.3],
        "thinnest": 1e-9,
        "weno_everywhere": weno_everywhere,
    }
    return block, spacing, state, physics


def whole(block, array):
    padded = block.padded(array)
    return (padded[..., 0] if block.ndim == 2 else padded).astype(float)


def test_a_stage_matches_numpy(scene, instruction_set, tolerance):
    block, spacing, source, physics = scene
    sweep, random = dispatch.load(instruction_set), np.random.default_rng(2)
    base, target = source * source.dtype.type(1.01), np.zeros_like(source)
    limited, kind = (random.random((2, block.size)) < 0.05).astype(np.uint8)
    boxes = Tiles(block).boxes
    scratch = np.ones((2, sweep.scratch_size(block, boxes.max(axis=0))), source.dtype)

    stage, flags = (
        Stage(0.1, 0.25, base, source, target),
        NodeFlags(kind, 0 * kind, limited, 0 * kind),
    )
    troubled = sweep.advance(block, physics, stage, flags, Walls(), boxes, scratch, awake(boxes))

    rate = flow.rate_of_change(whole(block, source), spacing, physics, whole(block, limited) > 0)
    expected = 0.75 * whole(block, base) + 0.25 * (whole(block, source) + 0.1 * rate)
    expected = np.where(whole(block, kind), whole(block, base), expected)
    inner = (..., *[slice(3, -3)] * block.ndim)
    assert troubled == 0
    assert len(boxes) >= 4
    np.testing.assert_allclose(block.interior(target), expected[inner], rtol=0, atol=tolerance)


def test_the_signal_rate_matches_numpy(scene, instruction_set, tolerance):
    block, spacing, state, physics = scene
    sweep = dispatch.load(instruction_set)
    expected = flow.signal_rate(state.astype(float), spacing, physics)
    kind = np.where(expected > np.percentile(expected, 99), SOLID, 0).astype(np.uint8)
    tiles, each = Tiles(block), np.empty_like(state[0])
    boxes = tiles.with_halo, awake(tiles.boxes), np.empty((len(tiles.with_halo), 2))
    fastest, _ = sweep.signal_rates(block, physics, state, kind, *boxes, each, 2)
    np.testing.assert_allclose(each, expected * (kind == 0), rtol=tolerance)
    assert fastest == pytest.approx(expected[kind == 0].max(), rel=tolerance)
