"""The validation's own machinery: it forgets with the code, and it can fail."""

import runpy
import sys

import pytest

from validation import bench, fluxes


def test_the_fingerprint_follows_sources_and_compiled_kernels(tmp_path):
    seen = {bench.fingerprint([tmp_path])}
    for name, text in [("a.py", "1"), ("a.py", "2"), ("b.pxi", "1"), ("b.so", "1")]:
        (tmp_path / name).write_text(text)
        seen.add(bench.fingerprint([tmp_path]))
    (tmp_path / "notes.md").write_text("not code")
    assert len(seen | {bench.fingerprint([tmp_path])}) == 5


@pytest.mark.parametrize(("value", "status"), [(1.0, 0), (2.0, 1), (float("nan"), 1)])
def test_a_figure_outside_its_bound_fails_the_command(value, status, in_tmp, monkeypatch, capsys):
    monkeypatch.setattr(fluxes, "report", lambda b: [b.expect_near("it", value, 1.01, 0.05)])
    monkeypatch.setattr(sys, "argv", ["validation", "fluxes"])
    with pytest.raises(SystemExit) as ended:
        runpy.run_module("validation", run_name="__main__")
    assert ended.value.code == status
    assert ("FAILED: it is" in capsys.readouterr().out) == status
