"""Slow viscous flow round a cylinder of unit diameter."""

from cyibm.case.body import Body, Region
from cyibm.case.boundaries import Dirichlet, FarField, NoSlipWall
from cyibm.case.case import Case
from cyibm.case.gas import Gas, State
from cyibm.case.grid import Grid
from cyibm.case.probes import Probe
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
        grid=Grid(x=(-7, 17), y=(-7, 7), cells=cells),
        initial=stream,
        regions=(gust,),
        boundaries=FarField(stream),
        end_time=50 / speed,
        bodies=(Body(Circle(0.5), wall=NoSlipWall()),),
        gas=Gas(viscosity=viscosity),
        probes=(Probe((3, 0), name="wake"),),
    )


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
        grid=Grid(x=(-4, 8), y=(-4, 4), cells=cells),
        regions=(),
        end_time=0.4 * case.end_time,
        bodies=(Body(Circle(0.5), wall=NoSlipWall(Dirichlet(wall_temperature))),),
    )
