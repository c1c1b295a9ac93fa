"""Slow viscous flow round a cylinder of unit diameter, and along a plate."""

import math

from cyibm.case.body import Body
from cyibm.case.boundaries import (
    Dirichlet,
    FarField,
    Inflow,
    NoSlipWall,
    Outflow,
    Patch,
    PressureOutlet,
    Symmetry,
)
from cyibm.case.case import Case
from cyibm.case.gas import Gas, Sutherland
from cyibm.case.grid import Grid
from cyibm.case.motion import Free
from cyibm.case.probes import Probe
from cyibm.case.regions import Region
from cyibm.case.state import State
from cyibm.checks import Positive, checked
from cyibm.gallery.tunnel import Cells
from cyibm.geometry.ellipses import Circle

_TEMPERATURE, _PRESSURE = 300.0, 101325.0


def viscous_cylinder(reynolds: float = 100, mach: float = 0.25, cells: Cells = (384, 224)) -> Case:
    """A no-slip cylinder: above a Reynolds number of about 47 it sheds a vortex street.

    Args:
        reynolds: The Reynolds number, on the diameter. Default 100.
        mach: The stream's Mach number. Default 0.25.
        cells: Along x and y. Default (384, 224).
    """
    air = State.from_temperature(_TEMPERATURE, (0, 0), _PRESSURE)
    speed = checked(mach, Positive, "mach") * air.sound_speed()
    stream = air.replace(velocity=(speed, 0))
    viscosity = (
        stream._constants("a viscosity")[0] * speed / checked(reynolds, Positive, "reynolds")
    )
    # A symmetric start would stay symmetric: a gust in the wake sets off the shedding.
    gust = Region(air.replace(velocity=(speed, 0.5 * speed)), Circle(0.6), position=(1.3, 0))
    return Case(
        grid=_far_sides(((-2, 13), (-3.5, 3.5)), 0.05, cells),
        initial=stream,
        regions=(gust,),
        boundaries=FarField(stream),
        end_time=50 / speed,
        bodies=(Body(Circle(0.5), wall=NoSlipWall()),),
        gas=Gas(viscosity=viscosity),
        probes=(Probe((3, 0), name="wake"),),
    )


def _far_sides(core: tuple[tuple[float, float], ...], spacing: float, cells: Cells) -> Grid:
    grid = Grid.stretched((-25, 38), (-25, 25), core=core, spacing=spacing, growth=1.1)
    return grid.replace(cells=cells)


def heated_cylinder(
    reynolds: float = 40, wall_temperature: float = 450, cells: Cells = (288, 192)
) -> Case:
    """A hot cylinder in air at 300 K: a thin thermal layer in front, and a warm wake behind.

    Args:
        reynolds: The Reynolds number, on the diameter. Default 40.
        wall_temperature: The cylinder's [K]. Default 450.
        cells: Along x and y. Default (288, 192).
    """
    case = viscous_cylinder(reynolds)
    return case.replace(
        grid=_far_sides(((-1.5, 6.5), (-2.1, 2.1)), 0.04, cells),
        regions=(),
        bodies=(Body(Circle(0.5), wall=NoSlipWall(Dirichlet(wall_temperature))),),
    )


def flat_plate(reynolds: float = 2000, mach: float = 0.3, cells: Cells = (100, 160)) -> Case:
    """A laminar boundary layer grows along a plate that starts at x = 0: Blasius's flow.

    Args:
        reynolds: The Reynolds number at x = 1. Default 2000.
        mach: The stream's Mach number. Default 0.3.
        cells: Along x and y. Default (100, 160).
    """
    case = viscous_cylinder(reynolds, mach)
    far = FarField(case.initial)
    # The layer's displacement must be able to push gas out at the top, at constant pressure.
    top = far if mach >= 1 else PressureOutlet(_PRESSURE)
    floor = [Symmetry(), Patch(NoSlipWall(), x=(0, None))]
    return Case(
        grid=Grid(x=(-0.5, 1.5), y=(0, 36 / reynolds**0.5), cells=cells),
        initial=case.initial,
        boundaries={"left": far, "right": PressureOutlet(_PRESSURE), "bottom": floor, "top": top},
        end_time=0.12 * case.end_time,
        gas=case.gas,
    )


def shock_on_layer(reynolds: float = 1e5, resolution: float = 1) -> Case:
    """Degrez's experiment: an oblique shock strikes a laminar layer at Mach 2.15, and separates it.

    Args:
        reynolds: The Reynolds number at x = 1, where the shock would strike. Default 1e5.
        resolution: Multiplies the cells along each axis. Default 1.
    """
    stream = State.from_temperature(153.3, (0, 0), 1070)._at_mach(2.15, (1, 0))
    density, velocity, _ = stream._constants("a viscosity")
    angle, reynolds = math.radians(30.8), checked(reynolds, Positive, "reynolds")
    # Seen from the gas, the shock runs upstream and down, square to itself.
    behind = stream.behind_shock(2.15 * math.sin(angle), (-math.sin(angle), -math.cos(angle)))
    unit = reynolds**-0.5
    core = ((-0.1, 1.7), (0, 12 * unit))
    grid = Grid.stretched((-0.1, 1.7), (0, 0.8), core=core, spacing=(0.008, unit / 3), growth=1.04)
    return Case(
        grid=grid.refined(checked(resolution, Positive, "resolution")),
        initial=stream,
        boundaries={
            "left": [Inflow(stream), Patch(Inflow(behind), y=(1.1 * math.tan(angle), None))],
            "right": Outflow(),
            "bottom": [Symmetry(), Patch(NoSlipWall(), x=(0, None))],
            "top": FarField(behind),
        },
        end_time=25 / velocity[0],
        gas=Gas(viscosity=Sutherland(density * velocity[0] / reynolds, 153.3), prandtl=0.72),
    )


def sprung_cylinder(
    reduced_velocity: float = 5, mass_ratio: float = 2.5, cells: Cells = (288, 168)
) -> Case:
    """A cylinder on springs at Re 100: its wake locks on to its swing, and drives it.

    Args:
        reduced_velocity: U / (f D), where f is its natural frequency in a vacuum. Default 5.
        mass_ratio: Its density over the gas's. Default 2.5.
        cells: Along x and y. Default (288, 168).
    """
    case = viscous_cylinder(cells=cells)
    density, velocity, _ = case.initial._constants("a spring")
    density *= checked(mass_ratio, Positive, "mass_ratio")
    frequency = velocity[0] / checked(reduced_velocity, Positive, "reduced_velocity")
    stiffness = density * math.pi / 4 * (2 * math.pi * frequency) ** 2
    springs = Free(density, stiffness=stiffness, locked="xr")
    body = case.bodies[0].replace(motion=springs)
    return case.replace(bodies=(body,), end_time=3 * case.end_time)  # the swing settles slowly
