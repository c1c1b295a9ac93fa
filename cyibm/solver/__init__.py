"""The time step, which joins the gas, the domain's sides, the immersed walls and the bodies.

Start reading at `Solver.step`, in solver.py. "Eq. (n)" is that equation of Mo, Lien, Zhang and
Cronin (2018), as numbered in arXiv:1602.06830.
"""
