"""The gas: its units, its initial state, its Runge-Kutta step and the domain's sides."""
