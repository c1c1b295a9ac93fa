"""Bodies and ducts in a steady inviscid stream."""

import math

import numpy as np

from cyibm import exact
from cyibm.case.body import Body
from cyibm.case.boundaries import FarField, Outflow
from cyibm.case.case import Case
from cyibm.case.grid import Grid
from cyibm.case.regions import Region
from cyibm.case.state import State
from cyibm.checks import Number, Positive, checked
from cyibm.gallery.tunnel import Cells, tunnel
from cyibm.geometry.ellipses import Circle
from cyibm.geometry.naca import Naca
from cyibm.geometry.polygons import Polygon, Rectangle, Wedge
from cyibm.geometry.shape import Outside
from cyibm.geometry.solids import Cone


def wedge(mach: float = 2, half_angle_deg: float = 15, cells: Cells = (600, 300)) -> Case:
    """The paper's wedge: oblique shocks, expansion fans, and their reflections off the walls.

    Args:
        mach: The stream's Mach number. Default 2.
        half_angle_deg: The wedge's half-angle [degrees]. Default 15.
        cells: Along x and y. Default (600, 300).
    """
    stream = State.from_mach(checked(mach, Positive, "mach"), density=1.4, pressure=400)
    return Case(
        grid=Grid(x=(-0.5, 9.5), y=(-2.5, 2.5), cells=cells),
        initial=stream,
        boundaries=tunnel(stream),
        end_time=2 / mach,  # four flow-throughs
        bodies=(Body(Wedge(1, half_angle_deg)),),
    )


def bow_shock(mach: float = 3, cells: Cells = (240, 240)) -> Case:
    """A cylinder in a supersonic stream: the shock stands off; the nose feels pitot pressure.

    Args:
        mach: The stream's Mach number. Default 3.
        cells: Along x and y. Default (240, 240).
    """
    stream = State.from_mach(checked(mach, Positive, "mach"), density=1.4, pressure=1)
    return Case(
        grid=Grid(x=(-1.5, 3.5), y=(-2.5, 2.5), cells=cells),
        initial=stream,
        boundaries=tunnel(stream, Outflow()),
        end_time=30 / mach,  # the shock settles in a fifth of that, and the wake in the rest
        bodies=(Body(Circle(0.5)),),
    )


def forward_step(cells: Cells = (360, 120)) -> Case:
    """Mach 3 against a step (Woodward and Colella): a Mach stem and its slip line.

    It ends at their time, when the flow is not yet steady.

    Args:
        cells: Along x and y. Default (360, 120).
    """
    stream = State(1.4, (3, 0), 1)
    return Case(
        grid=Grid(x=(0, 3), y=(0, 1), cells=cells),
        initial=stream,
        boundaries=tunnel(stream),
        end_time=4,
        bodies=(Body(Rectangle(3, 0.4), position=(2.1, 0)),),
    )


def airfoil(
    code: str = "0012", mach: float = 0.8, incidence_deg: float = 1.25, cells: Cells = (420, 360)
) -> Case:
    """A NACA airfoil near the speed of sound: a supersonic pocket that ends in a shock.

    Args:
        code: The airfoil's digits. Default "0012".
        mach: The stream's Mach number. Default 0.8.
        incidence_deg: Nose up [degrees]. Default 1.25.
        cells: Along x and y. Default (420, 360).
    """
    stream = State.from_mach(checked(mach, Positive, "mach"), density=1.4, pressure=1)
    wing = Body(Naca(code), angle_deg=-checked(incidence_deg, Number, "incidence_deg"))
    tail = -math.sin(math.radians(incidence_deg))  # it lies between two rows of nodes
    y, core = (tail - 6, tail + 6), ((-0.9, 2.1), (tail - 1.2, tail + 1.2))
    return Case(
        grid=Grid.stretched((-6, 7), y, core=core, spacing=0.01, growth=1.06).replace(cells=cells),
        initial=stream,
        boundaries=FarField(stream, circulation=True),
        end_time=40 / mach,
        bodies=(wing,),
    )


def nozzle(area_ratio: float = 2, cells: Cells = (360, 108)) -> Case:
    """A de Laval nozzle: the gas turns sonic at the throat and leaves it supersonic.

    Args:
        area_ratio: The exit's area over the throat's. Default 2.
        cells: Along x and y. Default (360, 108).
    """
    inlet_ratio, throat = 2.5, 0.2
    x = np.linspace(-1.2, 3.2, 441)
    ends = np.where(x < 0, inlet_ratio, checked(area_ratio, Positive, "area_ratio"))
    flare = np.sin(np.pi / 2 * np.clip(np.where(x < 0, x / 0.9, x / 2.5), -1, 1)) ** 2
    upper = np.column_stack([x, throat * (1 + (ends - 1) * flare)])
    outline = np.vstack([upper, upper[::-1] * (1, -1)])

    mach = exact.mach_from_area_ratio(inlet_ratio, supersonic=False)
    ratios = exact.isentropic(mach)
    inlet = State.from_mach(mach, 1.4 * ratios.density_ratio, ratios.pressure_ratio)
    half_height = 1.2 * upper[:, 1].max()
    return Case(
        grid=Grid(x=(-1, 3), y=(-half_height, half_height), cells=cells),
        initial=State(0.07, (0, 0), 0.02),
        regions=(Region(inlet, x=(None, 0)),),
        boundaries=tunnel(inlet) | {"left": FarField(inlet)},
        end_time=16,
        bodies=(Body(Outside(Polygon(outline.tolist()))),),
    )


def cone(mach: float = 2, half_angle_deg: float = 20, cells: Cells = (72, 96, 96)) -> Case:
    """A cone in 3D: its shock is weaker, and lies closer, than that of a wedge as blunt.

    Args:
        mach: The stream's Mach number. Default 2.
        half_angle_deg: The cone's half-angle [degrees]. Default 20.
        cells: Along x, y and z. Default (72, 96, 96).
    """
    stream = State.from_mach(checked(mach, Positive, "mach"), 1.4, 1, direction=(1, 0, 0))
    shape = Cone(1, half_angle_deg)
    end = max(1.6, 1 + 3 * shape.bounds[1][1])  # past the dead air behind its base
    return Case(
        grid=Grid(x=(-0.2, end), y=(-1.2, 1.2), z=(-1.2, 1.2), cells=cells),
        initial=stream,
        boundaries=tunnel(stream, Outflow(), ndim=3),
        end_time=8 / mach,
        bodies=(Body(shape),),
    )
