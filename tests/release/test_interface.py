"""Programs written for a release keep working: its names, arguments, defaults and flags."""

import json
from pathlib import Path

from release.interface import flags, signatures

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))
# On purpose, with the step to upgrade in the changelog.
CHANGED = {"progress=False": "progress=None", "*progress=False": "*progress=None"}


def is_compatible(old, new):
    """Arguments may be added after the old ones, if they have defaults."""
    by_position = [each for each in old if each[0] != "*"]
    added = set(new) - set(old)
    return (
        new[: len(by_position)] == by_position
        and set(old) <= set(new)
        and all("=" in each or each.startswith("**") for each in added)
    )


def test_every_released_name_and_flag_is_still_there_with_its_arguments():
    functions, options = signatures(), flags()
    assert RELEASED.keys() - functions.keys() - options.keys() == set()
    for name, old in RELEASED.items():
        if name in options:
            assert options[name][:2] == old[:2], name
            assert set(options[name][2]) >= set(old[2]), name
        elif old is not None:
            wanted = [CHANGED.get(each, each) for each in old]
            assert is_compatible(wanted, functions[name]), (name, old, functions[name])


def test_the_check_notices_a_broken_signature():
    old = ["a", "b=1", "*c=2"]
    assert is_compatible(old, ["a", "b=1", "d=0", "*c=2", "*e=None"])
    for new in (["a", "*c=2"], ["a", "b=2", "*c=2"], ["a", "d=0", "b=1", "*c=2"], [*old, "*e"]):
        assert not is_compatible(old, new)
