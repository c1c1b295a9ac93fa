"""The dashboard's scenes: each to its end, and with each slider thrown to both of its ends."""

from collections.abc import Callable, Iterator

from cyibm.widgets.model import conditions
from cyibm.widgets.model.scenes import SCENES
from cyibm.widgets.model.tunnel import Tunnel

import cyibm as ib
from validation.bench import Bench, table

_CHANGES: dict[str, Callable[[ib.Case, float], ib.Case]] = {
    "mach": lambda case, mach: conditions.with_stream(case, mach, 0),
    "angle": lambda case, angle: conditions.with_stream(case, conditions.mach_of(case), angle),
    "reynolds": conditions.with_reynolds,
    "gamma": conditions.with_gamma,
    "resolution": lambda case, factor: conditions.with_cells(case, case.grid, factor),
}


def to_the_end(bench: Bench, name: str) -> int | str:
    case = SCENES[name].case()
    sim = ib.Simulation(case if bench.full else conditions.with_cells(case, case.grid, 0.5))
    try:
        sim.run()
    except ib.SolverError as error:
        return f"FAILS: {error}"
    bench.save(sim.plot(), f"scene-{list(SCENES).index(name):02d}")
    return sim.steps


def fault(name: str, slider: str, value: float, steps: int) -> str:
    """What goes wrong within `steps` of the slider's jump in mid-run, on the coarsest grid."""
    case = SCENES[name].case()
    if slider != "resolution":
        case = conditions.with_cells(case, case.grid, conditions.ENDS["resolution"][0])
    tunnel = Tunnel(case, 1)
    tunnel.simulation.step(20)
    tunnel.edit(lambda case: _CHANGES[slider](case, value))
    if not tunnel.status.is_error:
        last = tunnel.simulation.steps + steps
        with tunnel.attempt():
            tunnel.simulation.run(callback=lambda sim: sim.steps >= last)
    return tunnel.status.message if tunnel.status.is_error else ""


def report(bench: Bench) -> Iterator[str]:
    steps = bench.size(40, 4000)

    def row(name: str) -> list[object]:
        blows = conditions.has_stream(SCENES[name].case())
        tried = [
            (slider, value)
            for slider, ends in conditions.ENDS.items()
            for value in ends
            if blows or slider not in ("mach", "angle")
        ]
        found = {each: bench.kept(fault, name, *each, steps) for each in tried}
        faults = [f"{slider} {value:g}: {why}" for (slider, value), why in found.items() if why]
        ending = bench.kept(to_the_end, bench, name)
        bench.expect(f"{name}: the number of faults", len(faults) + isinstance(ending, str), high=0)
        return [name, ending, len(tried), "; ".join(faults) or "none"]

    yield from table(["Scene", "Steps to its end", "Slider ends", "Faults"], map(row, SCENES))
