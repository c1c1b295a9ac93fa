"""The Navier-Stokes equations on the grid: fluxes, Runge-Kutta stages, and the domain's sides."""
