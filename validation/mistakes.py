"""Bad set-ups: each must get its finding, and its remedy must clear that and give the answer."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import cyibm as ib
from validation.bench import Bench, table

STILL, WALL, STICKY = ib.State(1.4, (0, 0), 1), ib.SlipWall(), ib.NoSlipWall()
WEDGE, DISC = ib.Body(ib.Wedge(1, 15)), ib.Body(ib.Circle(0.5))


class Mistake(NamedTuple):
    kind: str
    mended: ib.Case
    bad: dict[str, Any]  # the changes to that case which make the mistake
    measure: Callable[[Any], float]
    reference: float
    to_steady: bool = False
    is_quick: bool = True


def tunnel(mach: float, body: ib.Body, x: Any, y: Any, per_length: int, time: float) -> ib.Case:
    stream = ib.State(1.4, (mach, 0), 1)
    cells = [round((high - low) * per_length) for low, high in (x, y)]
    return ib.Case(ib.Grid(x, y, cells=cells), stream, ib.FarField(stream), time, (body,))


def channel(left: Any, right: Any) -> dict[str, Any]:
    return {"left": left, "right": right, "bottom": STICKY, "top": STICKY}


def face_pressure(sim: Any) -> float:
    wall = sim.bodies[0].surface
    return np.median(wall.pressure[(wall.normals[:, 0] < 0) & (wall.points[:, 0] > 0.5)])


def drag(sim: Any) -> float:
    return sim.bodies[0].drag_coefficient


def lift(sim: Any) -> float:
    return sim.bodies[0].lift_coefficient


def nose_pressure(sim: Any) -> float:
    return sim.bodies[0].surface.pressure.max() / sim.case.initial.pressure


def _bodies() -> Iterator[tuple[str, Mistake]]:
    wedge = tunnel(2, WEDGE, (-0.2, 1.4), (-0.8, 0.8), 30, 2)
    for name, kind, bad in [
        ("a body outside the domain", "body_outside", {"bodies": [WEDGE.replace(position=(9, 0))]}),
        ("a body above the domain", "body_outside", {"bodies": [WEDGE.replace(position=(0, 2))]}),
        ("an outline in millimetres", "body_too_large", {"bodies": [ib.Body(ib.Wedge(1e3, 15))]}),
        ("a grid one cell high", "flat_axis", {"grid": wedge.grid.replace(cells=(48, 1))}),
        ("a body five cells long", "unresolved_shape", {"grid": wedge.grid.refined(1 / 6)}),
        ("a run that ends at once", "not_steady", {"end_time": 0.3}),
        ("a no-slip wall, inviscid", "inviscid_wall", {"bodies": [WEDGE.replace(wall=STICKY)]}),
        (
            "a shock that comes back off the walls",
            "blockage",
            {
                "grid": ib.Grid((-0.2, 1.4), (-0.4, 0.4), cells=(48, 24)),
                "boundaries": wedge.boundaries | {"top": WALL, "bottom": WALL},
            },
        ),
    ]:
        yield name, Mistake(kind, wedge, bad, face_pressure, 2.195)

    cramped = {  # at Mach 1.5 a sphere, because a cylinder's inviscid wake never settles
        1.5: ib.Grid((-0.7, 2), (0, 2.5), cells=(80, 80), axisymmetric=True),
        3: ib.Grid((-0.7, 2), (-2.5, 2.5), cells=(80, 80)),
    }
    for mach, grid in cramped.items():
        bow = ib.wind_tunnel(DISC.shape, mach, axisymmetric=grid.axisymmetric, resolution=0.375)
        bad = {"grid": grid}
        pitot = ib.exact.pitot_pressure_ratio(mach)
        name = f"a bow shock on the inlet at Mach {mach}"
        yield name, Mistake("shock_on_side", bow, bad, nose_pressure, pitot, True, mach > 2)


def _gases() -> Iterator[tuple[str, Mistake]]:
    tube = ib.gallery.shock_tube((100, 1))
    bad = {"regions": [tube.regions[0].replace(x=(-2, -1))]}
    yield "a region outside the domain", Mistake("empty_region", tube, bad, _plateau, 0.3031)

    hot = {"bottom": ib.NoSlipWall(ib.Dirichlet(1)), "top": ib.NoSlipWall(ib.Dirichlet(2))}
    gas, grid = ib.Gas(gas_constant=1, viscosity=0.05), ib.Grid((0, 1), (0, 1), cells=(1, 20))
    slab, flux = ib.Case(grid, STILL, hot, 20, gas=gas), gas.conductivity_at(1)
    bad = {"gas": gas.replace(viscosity=0)}
    yield "a hot wall, inviscid", Mistake("inviscid_wall", slab, bad, _top_heat, flux)

    star = ib.Polygon([(0.5, 0), (0.1, 0.1), (0.05, 0.45), (-0.1, 0.1), (-0.4, -0.3), (0, -0.1)])
    blast = ib.Region(STILL.replace(pressure=100), x=(None, -0.6))
    grid = ib.Grid((-1, 1), (-1, 1), cells=(48, 48))
    room = ib.Case(grid, STILL, WALL, 1, (ib.Body(star),), (blast,))
    bad = {"numerics": ib.Numerics(reconstruction=ib.ThreeStep())}
    yield "a wall that leaks", Mistake("leak", room, bad, lambda sim: 1 + sim.mass_drift(), 1)

    def parting(speed: float) -> dict[str, Any]:
        away = ib.Region(ib.State(1.4, (-speed, 0), 1), x=(None, 0.5))
        return {"initial": ib.State(1.4, (speed, 0), 1), "regions": [away], "end_time": 0.1}

    fan = tube.replace(boundaries=ib.Outflow(), gas=ib.Gas(viscosity=2e-4), **parting(1))
    yield (
        "very viscous gas torn to a vacuum",
        Mistake("limited", fan, parting(20) | {"gas": ib.Gas(viscosity=0.01)}, _plateau, 0.8**7),
    )


def _ducts() -> Iterator[tuple[str, Mistake]]:
    gas, rise = ib.Gas(gas_constant=1 / 1.4, viscosity=0.007), 12 * 0.007 * 0.1 * 4
    sides = channel(ib.VelocityInlet((0.1, 0), 1), ib.PressureOutlet(1))
    flow, high = ib.State(1.4, (0.1, 0), 1), ib.State(1.4 * (1 + rise), (0, 0), 1 + rise)
    duct = ib.Case(ib.Grid((0, 4), (0, 1), cells=(32, 12)), flow, sides, 80, gas=gas)
    for name, ends in {
        "two FarFields": (ib.FarField(high), ib.FarField(STILL)),
        "two Inflows": (ib.Inflow(high), ib.Inflow(STILL)),
        "FarFields of one speed": (ib.FarField(flow), ib.FarField(flow)),
        "Inflow and Outflow": (ib.Inflow(flow), ib.Outflow()),
        "Inflow and FarField": (ib.Inflow(flow), ib.FarField(flow)),
    }.items():
        bad = {"boundaries": channel(*ends)}
        yield f"a channel between {name}", Mistake("subsonic_side", duct, bad, _mean_speed, 0.1)

    nozzle = ib.gallery.nozzle_shock(0.75, cells=(80, 24))
    room, vessel = nozzle.initial, nozzle.regions[0].state
    for name, end in {
        "back pressure": {"right": ib.FarField(room)},
        "reservoir": {"left": ib.FarField(vessel)},
    }.items():
        bad = {"boundaries": nozzle.boundaries | end}
        choked = 0.4 * vessel.density * vessel.sound_speed() * 1.2**-3
        yield (
            f"a FarField for a {name}",
            Mistake("subsonic_side", nozzle, bad, _flow, choked, False, False),
        )

    plate = ib.gallery.flat_plate(cells=(50, 80))
    for name, kind, bad in [
        (
            "through an Outflow",
            "subsonic_side",
            {"boundaries": plate.boundaries | {"right": ib.Outflow()}},
        ),
        ("on a coarse grid", "unresolved_layer", {"grid": plate.grid.replace(cells=(50, 10))}),
    ]:
        yield f"a plate {name}", Mistake(kind, plate, bad, _friction, 0.664, True, False)


def _open_streams() -> Iterator[tuple[str, Mistake]]:
    cylinder = ib.wind_tunnel(DISC.shape, 0.25, reynolds=40, resolution=0.6)
    box, ends = ib.Grid((-4, 8), (-2, 2), cells=(180, 60)), {"top": WALL, "bottom": WALL}
    crude = {"left": ib.Inflow(cylinder.initial), "right": ib.Outflow()}
    for name, kind, bad in [
        (
            "between close walls",
            "blockage",
            {"grid": box, "boundaries": cylinder.boundaries | ends},
        ),
        (
            "between Inflow and Outflow",
            "subsonic_side",
            {"boundaries": cylinder.boundaries | crude},
        ),
        ("that slips in viscous gas", "inviscid_wall", {"bodies": [DISC]}),
    ]:
        yield f"a cylinder {name}", Mistake(kind, cylinder, bad, drag, 1.54, True, False)

    wing = ib.wind_tunnel(ib.Naca("0012"), 0.5, 2, resolution=0.5)
    close = ib.Grid.stretched((-2, 3), (-2, 2), core=wing.grid.core, spacing=wing.grid.spacing)
    for name, kind, bad in [
        ("in a small box", "blockage", {"grid": close, "boundaries": ib.FarField(wing.initial)}),
        ("on a coarse grid", "unresolved_shape", {"grid": wing.grid.refined(0.25)}),
    ]:
        yield f"an airfoil {name}", Mistake(kind, wing, bad, lift, 0.2865, True, False)

    height, shock = 0.5 * np.tan(np.radians(10)), ib.exact.oblique_shock(5, 10)
    fast = ib.wind_tunnel(ib.Polygon([(0, 0), (0.5, -height), (1, 0), (0.5, height)]), mach=5)
    jump = shock.pressure_ratio * (1 - ib.exact.expansion(shock.mach, 20).pressure_ratio)
    bad, exact = {"grid": fast.grid.refined(0.25)}, 2 * height * jump / (0.7 * 5**2)
    mistake = Mistake("unresolved_shape", fast, bad, drag, exact, True, False)
    yield "a diamond at Mach 5 on a coarse grid", mistake


def _plateau(sim: Any) -> float:
    return sim.field("pressure")[53, 0]


def _top_heat(sim: Any) -> float:
    return sim.sides["top"].heat_rate


def _mean_speed(sim: Any) -> float:
    return sim.field("velocity_x")[16].mean()


def _flow(sim: Any) -> float:
    return sim.sides["right"].mass_flow


def _friction(sim: Any) -> float:
    wall, stream = sim.sides["bottom"].surface, sim.case.initial
    shear = np.interp(1, wall.points[:, 0], wall.shear[:, 0])
    return 2 * shear / (stream.density * stream.velocity[0] ** 2) * 2000**0.5


def _rakes() -> Iterator[tuple[str, Mistake]]:
    stream, turn = ib.State.from_mach(3, 1.4, 1), np.radians(20)
    ramp = ib.Body(ib.Polygon([(0, 0), (2, 2 * np.tan(turn)), (2, -1), (0, -1)]))
    foot, up = np.array([0.6, 0.6 * np.tan(turn)]), np.array([-np.sin(turn), np.cos(turn)])
    sides = {"left": ib.Inflow(stream), "right": ib.Outflow(), "top": ib.Outflow(), "bottom": WALL}
    rake, grid = (
        ib.LineProbe(foot + 1e-3 * up, foot + 0.13 * up, 20),
        ib.Grid((-0.05, 0.7), (0, 0.6), cells=(30, 24)),
    )
    yield (
        "a rake five cells high, behind a corner",
        Mistake(
            "wall_entropy",
            ib.Case(grid.refined(5), stream, sides, 0.8, (ramp,), probes=[rake]),
            {"grid": grid},
            lambda sim: sim.probes[0].field("total_pressure").mean() / 2.8**3.5,
            0.796,
        ),
    )


MISTAKES = dict([*_bodies(), *_rakes(), *_gases(), *_ducts(), *_open_streams()])
_RESULTS: dict[ib.Case, ib.Simulation] = {}


def finished(case: ib.Case, to_steady: bool, most_steps: int | None = None) -> ib.Simulation:
    if case not in _RESULTS:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sim = _RESULTS[case] = ib.Simulation(case, threads=1)
        if to_steady:
            sim.run_to_steady(max_steps=most_steps)
        else:
            sim.run()
    return _RESULTS[case]


def outcome(name: str) -> list[Any]:
    """The kinds found in the bad case and in the mended one, and the mended answer's error."""
    mistake = MISTAKES[name]
    bad = finished(mistake.mended.replace(**mistake.bad), mistake.to_steady, 600)
    mended = finished(mistake.mended, mistake.to_steady)
    kinds = ([finding.kind for finding in sim.check()] for sim in (bad, mended))
    return [*kinds, mistake.measure(mended) / mistake.reference - 1]


def report(bench: Bench) -> Iterator[str]:
    rows = []
    for name, mistake in MISTAKES.items():
        before, after, error = bench.kept(outcome, name)
        bench.expect(f"{name}: its finding's count", before.count(mistake.kind), low=1)
        bench.expect(f"{name}: the count of findings once mended", len(after), high=0)
        bench.expect(f"{name}: the error once mended", abs(error), high=0.05)
        rows.append([name, " ".join(before), " ".join(after) or "none", f"{error:+.1%}"])
    yield from table(["Mistake", "Findings", "Once mended", "Error then"], rows)
