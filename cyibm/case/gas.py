"""The gas's properties."""

from typing import Annotated, Any

from annotated_types import Ge, Gt

from cyibm.checks import Checked, Expect, Positive, description


@description
class Sutherland(Checked):
    """Sutherland's law: mu = mu_0 (T / T_0)^1.5 (T_0 + S) / (T + S). The defaults are air's.

    Args:
        viscosity: mu_0 [Pa s]. Default 1.716e-5.
        temperature: T_0 [K]. Default 273.15.
        constant: S [K]. Default 110.4.
    """

    viscosity: Positive = 1.716e-5
    temperature: Positive = 273.15
    constant: Positive = 110.4

    @property
    def _coefficient(self) -> float:
        return self.viscosity * (self.temperature + self.constant) / self.temperature**1.5


@description
class Gas(Checked):
    """A perfect gas. The defaults are those of air, but without viscosity.

    Args:
        gamma: The ratio of specific heats. Default 1.4.
        gas_constant: R in p = rho R T [J/(kg K)]. Default 287.058.
        viscosity: The dynamic viscosity [Pa s], or `Sutherland()`. Default 0, which gives the Euler
            equations.
        prandtl: The Prandtl number, which sets the conductivity. Default 0.71.

    Example:
        >>> air = ib.Gas(viscosity=ib.Sutherland())
        >>> print(f"{air.viscosity_at(300):.3g}")
        1.85e-05
    """

    gamma: Annotated[float, Gt(1), Expect("a number above 1")] = 1.4
    gas_constant: Positive = 287.058
    viscosity: Annotated[
        Annotated[float, Ge(0)] | Sutherland, Expect("zero, a positive number or Sutherland()")
    ] = 0.0
    prandtl: Positive = 0.71

    def viscosity_at(self, temperature: Any) -> Any:
        """The dynamic viscosity [Pa s].

        Args:
            temperature: A number or an array [K].
        """
        law = self.viscosity
        if isinstance(law, Sutherland):
            return law._coefficient * temperature**1.5 / (temperature + law.constant)
        return law + 0 * temperature

    def conductivity_at(self, temperature: Any) -> Any:
        """The thermal conductivity, mu c_p / Pr [W/(m K)].

        Args:
            temperature: A number or an array [K].
        """
        heat_capacity = self.gamma * self.gas_constant / (self.gamma - 1)
        return self.viscosity_at(temperature) * heat_capacity / self.prandtl
