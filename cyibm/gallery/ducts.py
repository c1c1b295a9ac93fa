"""Gas that a pressure drives through ducts and nozzles."""

import numpy as np

from cyibm import exact
from cyibm.case.boundaries import FarField, Patch, PressureOutlet, Reservoir, SlipWall
from cyibm.case.case import Case
from cyibm.case.gas import Gas
from cyibm.case.grid import Grid
from cyibm.case.regions import HeatSource, Region
from cyibm.case.state import State
from cyibm.checks import Number, Positive, checked
from cyibm.errors import CaseError
from cyibm.gallery.streams import nozzle
from cyibm.gallery.tunnel import Cells

_TEMPERATURE, _PRESSURE = 300.0, 101325.0


def _still_air(pressure: float = _PRESSURE) -> State:
    return State.from_temperature(_TEMPERATURE, (0, 0), pressure)


def nozzle_shock(
    back_pressure: float = 0.75, area_ratio: float = 2, cells: Cells = (200, 60)
) -> Case:
    """A nozzle between a reservoir and a back pressure, which places a normal shock in it.

    Args:
        back_pressure: Over the reservoir's pressure. Default 0.75.
        area_ratio: The exit's area over the throat's. Default 2.
        cells: Along x and y. Default (200, 60).
    """
    back = checked(back_pressure, Positive, "back_pressure") * _PRESSURE
    case = nozzle(area_ratio, cells)
    ends = {"left": Reservoir(_PRESSURE, _TEMPERATURE), "right": PressureOutlet(back)}
    return case.replace(
        initial=_still_air(back),
        regions=(Region(_still_air(), x=(None, 0)),),
        boundaries=case.boundaries | ends,
        # The gas in a nozzle that hardly chokes takes longest to gather speed.
        end_time=(50 if back_pressure < 0.9 else 150) / _still_air().sound_speed(),
    )


def jet(pressure_ratio: float = 4, cells: Cells = (320, 160)) -> Case:
    """A slot in a wall lets a reservoir out into still air: a jet with a train of shock cells.

    Args:
        pressure_ratio: The reservoir's pressure over the air's. It chokes above 1.89. Default 4.
        cells: Along x and y. Default (320, 160).
    """
    vessel = Reservoir(
        checked(pressure_ratio, Positive, "pressure_ratio") * _PRESSURE, _TEMPERATURE
    )
    around = dict.fromkeys(("right", "bottom", "top"), FarField(_still_air()))
    return Case(
        grid=Grid(x=(0, 0.1), y=(-0.025, 0.025), cells=cells),
        initial=_still_air(),
        boundaries={"left": [SlipWall(), Patch(vessel, y=(-0.005, 0.005))], **around},
        end_time=1.2e-3,
    )


def heated_duct(mach: float = 0.3, heating: float = 1, cells: Cells = (200, 1)) -> Case:
    """Rayleigh flow: heat speeds a subsonic stream up, and lowers its total pressure.

    Args:
        mach: The Mach number at the inlet, below 1. Default 0.3.
        heating: The rise in total temperature, over the inlet's. Default 1.
        cells: Along x and y. Default (200, 1).
    """
    mach, heating = checked(mach, Positive, "mach"), checked(heating, Number, "heating")
    before, static = exact.rayleigh(mach), exact.isentropic(mach)
    ratio = before.total_temperature_ratio * (1 + heating)
    if mach >= 1 or not 0 < ratio <= 1:
        most = 1 / before.total_temperature_ratio - 1
        raise CaseError(
            f"give a mach below 1 and a heating from -1 to {most:.3g}, which chokes the duct"
        )
    after = exact.rayleigh(exact.mach_from_rayleigh(ratio))
    still = State.from_temperature(
        _TEMPERATURE * static.temperature_ratio, (0, 0), _PRESSURE * static.pressure_ratio
    )
    inlet = still._at_mach(mach, (1, 0))
    density, velocity, pressure = inlet._constants("a duct")
    height, gas = 0.1, Gas()
    heat_capacity = gas.gamma * gas.gas_constant / (gas.gamma - 1)
    power = density * np.linalg.norm(velocity) * height * heat_capacity * _TEMPERATURE * heating
    return Case(
        grid=Grid(x=(0, 1), y=(0, height), cells=cells),
        initial=inlet,
        boundaries={
            "left": Reservoir(_PRESSURE, _TEMPERATURE),
            "right": PressureOutlet(pressure * after.pressure_ratio / before.pressure_ratio),
            "bottom": SlipWall(),
            "top": SlipWall(),
        },
        end_time=12 / velocity[0],
        heat_sources=(HeatSource(float(power), x=(0.3, 0.7)),),
    )
