"""Random cases from all the features, through edits, restarts and exports in any order."""

import pytest

from validation import features


@pytest.mark.parametrize("seed", range(16))
def test_features_work_together(seed):
    features.play(seed, moves=10)


@pytest.mark.long
@pytest.mark.parametrize("seed", [27, 176, 188, 463, 1268, 2120, *range(16, 26)])
def test_features_work_together_for_longer(seed):
    features.play(seed, moves=20)


def test_the_game_notices_a_restart_that_loses_something(monkeypatch):
    monkeypatch.setattr("cyibm.solver.gas.halo.Halo._recall", lambda *_: None)
    assert any("Arrays are not equal" in features.fault(seed, 10) for seed in range(16))
