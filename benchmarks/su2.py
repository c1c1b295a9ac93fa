"""SU2 on an inviscid NACA 0012: implicit, with multigrid and the JST flux, on one thread.

It is the program `SU2_CFD`, which conda-forge's `su2` has. Its mesh is not timed.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas

_OPTIONS = {
    "SOLVER": "EULER",
    "MESH_FILENAME": "mesh.su2",
    "MARKER_EULER": "( wall )",
    "MARKER_MONITORING": "( wall )",
    "MARKER_FAR": "( far )",
    "CONV_NUM_METHOD_FLOW": "JST",
    "JST_SENSOR_COEFF": "( 0.5, 0.02 )",
    "NUM_METHOD_GRAD": "WEIGHTED_LEAST_SQUARES",
    "TIME_DISCRE_FLOW": "EULER_IMPLICIT",
    "CFL_NUMBER": 1000,
    "MGLEVEL": 3,
    "MGCYCLE": "W_CYCLE",
    "LINEAR_SOLVER": "FGMRES",
    "LINEAR_SOLVER_PREC": "ILU",
    "LINEAR_SOLVER_ITER": 10,
    "LINEAR_SOLVER_ERROR": 1e-10,
    "ITER": 500,
    "CONV_FIELD": "LIFT",
    "CONV_CAUCHY_ELEMS": 10,
    "CONV_CAUCHY_EPS": 1e-4,
    "HISTORY_OUTPUT": "( ITER, AERO_COEFF )",
    "OUTPUT_FILES": "( RESTART )",
}
# Karman and Trefftz's map opens the tail's 16.5 degrees out, and makes the section nearly a circle.
_EXPONENT, _NOSE_FOCUS = 2 - 16.5 / 180, 0.008
_FAR = 400  # radii of that circle, which is 100 chords


def is_installed() -> bool:
    return shutil.which("SU2_CFD") is not None


def mesh_points(around: int) -> np.ndarray:
    """An O-mesh as x + iy, [ring, ray], whose cells are square at the wall."""
    x = np.cos(np.linspace(0, np.pi / 2, 4001)[1:]) ** 2
    y = 0.6 * (0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x))
    opened = ((x + 1j * y - 1) / (x + 1j * y - _NOSE_FOCUS)) ** (1 / _EXPONENT)
    outline = np.append(1, (1 + opened) / (1 - opened))
    rays, rings = np.linspace(-np.pi, np.pi, around, endpoint=False), around // 3
    inner = np.interp(np.abs(rays), np.abs(np.angle(outline)), np.abs(outline))
    even, slope = np.linspace(0, 1, rings + 1)[:, None], 2 * np.pi * rings / around / np.log(_FAR)
    circles = inner * (_FAR / inner) ** (slope * even + (1 - slope) * even**2.5) * np.exp(1j * rays)
    closed = ((circles - 1) / (circles + 1)) ** _EXPONENT
    return (1 - _NOSE_FOCUS * closed) / (1 - closed)


def _write_mesh(path: Path, points: np.ndarray) -> None:
    own = np.arange(points.size).reshape(points.shape)
    onward = np.roll(own, -1, axis=1)
    quadrilaterals = np.dstack([own[:-1], own[1:], onward[1:], onward[:-1]]).reshape(-1, 4)
    with path.open("w") as file:
        file.write(f"NDIME= 2\nNELEM= {len(quadrilaterals)}\n")
        np.savetxt(file, quadrilaterals, "9 %d %d %d %d")
        file.write(f"NPOIN= {points.size}\n")
        np.savetxt(file, np.c_[points.real.ravel(), points.imag.ravel()], "%.14e")
        file.write("NMARK= 2\n")
        for tag, ring in ("wall", 0), ("far", -1):
            file.write(f"MARKER_TAG= {tag}\nMARKER_ELEMS= {own.shape[1]}\n")
            np.savetxt(file, np.c_[own[ring], onward[ring]], "3 %d %d")


def lift_and_seconds(mach: float, incidence_deg: float, around: int) -> tuple[float, float]:
    """With this many cells round the airfoil. The seconds are the processor's."""
    options = _OPTIONS | {"MACH_NUMBER": mach, "AOA": incidence_deg}
    with tempfile.TemporaryDirectory() as folder:
        _write_mesh(Path(folder, "mesh.su2"), mesh_points(around))
        Path(folder, "run.cfg").write_text("".join(f"{k}= {v}\n" for k, v in options.items()))
        before, one_thread = os.times(), os.environ | {"OMP_NUM_THREADS": "1"}
        command = ["SU2_CFD", "run.cfg"]
        subprocess.run(command, cwd=folder, env=one_thread, check=True, capture_output=True)
        spent = np.subtract(os.times(), before)
        history = pandas.read_csv(Path(folder, "history.csv"))
    lift = history.rename(columns=lambda name: name.strip(' "'))["CL"].iloc[-1]
    return float(lift), float(spent[2] + spent[3])  # the children's user and system time
