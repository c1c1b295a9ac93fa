"""Making a running flow follow an edit of its scene."""

import dataclasses

from cyibm.widgets.model import conditions

import cyibm as ib


def can_follow(old: ib.Case, new: ib.Case) -> bool:
    """Whether the flow can go on. A new gas or grid, say, needs a new start."""
    if new.grid != old.grid:
        return False
    # A new stream blows in by the sides. Any other new initial state needs a new start.
    blows_in = conditions.has_stream(old) and conditions.has_stream(new)
    initial = old.initial if blows_in else new.initial
    return new.replace(bodies=old.bodies, boundaries=old.boundaries, initial=initial) == old


def follow(sim: ib.Simulation, old: ib.Case, new: ib.Case) -> None:
    """Make the same change to the running bodies, which may have moved since the start."""
    if new.boundaries != old.boundaries:
        sim.set_boundaries(dict(new.boundaries))
    if len(old.bodies) == len(new.bodies):
        _change_bodies(sim, old.bodies, new.bodies)
    else:
        _add_or_remove_bodies(sim, old.bodies, new.bodies)


def _change_bodies(sim: ib.Simulation, old: tuple[ib.Body, ...], new: tuple[ib.Body, ...]) -> None:
    for index, (before, after) in enumerate(zip(old, new, strict=True)):
        if after is not before:
            values = {field.name: getattr(after, field.name) for field in dataclasses.fields(after)}
            if changes := {
                key: each for key, each in values.items() if each != getattr(before, key)
            }:
                sim.change_body(index, **changes)


def _add_or_remove_bodies(
    sim: ib.Simulation, old: tuple[ib.Body, ...], new: tuple[ib.Body, ...]
) -> None:
    pairs = enumerate(zip(old, new, strict=False))
    first = next((n for n, (a, b) in pairs if a != b), min(len(old), len(new)))
    if len(new) < len(old):
        sim.remove_body(first)
        return
    for index in range(first, first + len(new) - len(old)):
        sim.add_body(new[index], index)
