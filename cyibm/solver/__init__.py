"""One time step: the gas, the domain's sides and the immersed walls."""
