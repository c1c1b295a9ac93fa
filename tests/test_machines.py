"""Containers, batch systems and forked workers."""

import ctypes
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import cyibm as ib
from cyibm import cores
from cyibm.cli import main
from cyibm.kernels.flow import dispatch
from cyibm.solver.grid import memory
from cyibm.solver.grid.team import Team


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b", {"a/cpu.max": "350 100", "a/b/cpu.max": "max 100", "a/memory.max": "999"}),
        (
            "2:cpu,cpuacct:/a\n1:memory:/a/b",
            {
                "cpu/a/cpu.cfs_quota_us": "300",
                "cpu/a/cpu.cfs_period_us": "100",
                "memory/a/memory.limit_in_bytes": "999",
            },
        ),
    ],
)
def test_the_limits_of_nested_cgroups_are_honoured(membership, files, tmp_path, monkeypatch):
    for name, text in (files | {"own": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr("loky.cpu_count", lambda: 64)  # all that it finds of these
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert (ib.usable_cores(), cores.usable_memory()) == (3, 999)
    monkeypatch.setenv("OMP_NUM_THREADS", "5")
    assert ib.usable_cores() == 5


def test_a_forked_child_runs_on_threads_after_its_parent_has():
    code = (
        "import os, signal, cyibm as ib\n"
        "def work(): ib.Simulation(ib.gallery.bow_shock(cells=(90, 90)), threads=2).step(3)\n"
        "work()\n"
        "if not (child := os.fork()): signal.alarm(60)\n"
        "work()\n"
        "assert not child or os.wait()[1] == 0"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_task_of_srun_without_mpi_is_a_plain_run(in_tmp, monkeypatch, capsys):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    monkeypatch.setenv("SLURM_PROCID", "2")
    assert main(["run", "shock_tube", "--quiet"]) == 0
    assert "Results are in" in capsys.readouterr().out


def test_a_checkout_that_is_not_compiled_says_what_to_do(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(Path(ib.__file__).parent, tmp_path / "cyibm", ignore=compiled)
    # -S leaves out an editable install's finder, which would supply the compiled modules.
    code = f"import sys; sys.path += {[p for p in sys.path if 'site-packages' in p]}; import cyibm"
    done = subprocess.run([sys.executable, "-SE", "-c", code], cwd=tmp_path, capture_output=True)
    assert b"pip install" in done.stderr.splitlines()[-1]


def test_windows_is_asked_for_avx2(monkeypatch):
    monkeypatch.setattr(dispatch.machine, "instruction_sets", lambda: ["baseline"])
    monkeypatch.setattr(ctypes, "windll", Mock(), raising=False)
    assert dispatch.runnable() == ["avx2", "baseline"]
    ctypes.windll.kernel32.IsProcessorFeaturePresent.return_value = 0
    assert dispatch.runnable() == ["baseline"]


class Node:
    """A communicator whose ranks are all like this one, on machines with these names."""

    def __init__(self, *hosts):
        self.hosts = hosts

    def Get_size(self):
        return len(self.hosts)

    def allgather(self, value):
        is_named = isinstance(value[0], str)
        return [(host or value[0], value[1]) if is_named else value for host in self.hosts]


def test_ranks_share_the_cores_and_the_memory_of_their_own_machine(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(cores, "_affinity", lambda: set(range(8)))
    monkeypatch.setattr(cores, "_quotas", list)
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    together, apart = Node("", "", "", ""), Node("", "", "far", "far")
    assert (cores.cores_each(together), cores.cores_each(apart)) == (2, 4)
    case = ib.gallery.shock_tube()
    monkeypatch.setattr(memory, "usable_memory", lambda: memory._needed(case) / 1.5)
    memory.require_room(case, apart)
    with pytest.raises(ib.CaseError, match="memory"):
        memory.require_room(case, together)


def steps_of(team, seconds_per_step, count):
    """The time that they take, over the least possible."""
    taken = 0
    for _ in range(count):
        taken += (seconds := seconds_per_step(team.count))
        team.note_step(seconds)
    return taken / (count * min(map(seconds_per_step, range(1, team.most + 1))))


@pytest.mark.parametrize("most", [2, 6, 64])
@pytest.mark.parametrize("alone", [1e-3, 0.5])
def test_threads_are_dropped_on_busy_cores_and_taken_up_again_on_idle_ones(most, alone):
    def idle(threads):
        return alone * (0.1 + 0.9 / threads)

    def busy(threads):
        return alone * (1 if threads == 1 else 4)

    team, count = Team(most, adapts=True), max(round(200 / alone), 10_000)
    for machine in (idle, busy, idle):
        assert steps_of(team, machine, count) < 1.2


def test_a_number_of_threads_that_the_user_gives_is_kept(monkeypatch):
    def counts(**options):
        team = ib.Simulation(ib.gallery.shock_tube(), **options)._solver.context.team
        return {team.note_step(1) or team.count for _ in range(9)}

    monkeypatch.setattr("cyibm.simulation.usable_cores", lambda: 4)
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    assert len(counts()) == len(counts(threads=3)) == 1
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert 1 in counts()


def test_changing_the_threads_in_mid_run_changes_no_bit():
    one, varied = (ib.Simulation(ib.gallery.lift_off((150, 30)), threads) for threads in (1, 3))
    for count in (3, 1, 2, 3):
        varied._solver.context.team.count = count
        one.step(8)
        varied.step(8)
    np.testing.assert_array_equal(varied.field("pressure"), one.field("pressure"))
