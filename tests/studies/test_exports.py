"""Our files, as other tools read them."""

from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
import pyvista
import xarray
from builders import colliding_discs, in_stream
from PIL import Image

import cyibm as ib
from cyibm.cli import main

pytestmark = pytest.mark.usefixtures("in_tmp")


def recorded(ndim):
    case = colliding_discs()
    if ndim == 3:
        case = in_stream([ib.Body(ib.Cone(0.9, 25), (-0.4, 0.1, 0), 10)], ndim=3)
        case = case.replace(grid=ib.Grid((-1, 1), (-1, 1.2), (-0.8, 1), cells=(16, 15, 14)))
    sim = ib.Simulation(case.replace(end_time=0.2))
    ib.record_run(sim, "run", [0, 0.1])
    return sim


@pytest.mark.parametrize("ndim", [2, 3])
def test_xarray_reads_a_snapshot_as_it_is(ndim):
    sim = recorded(ndim)
    with xarray.open_dataset("run/snapshots/00002.nc") as data:
        assert (data.format_version, data.reconstruction) == (3, "least_squares")
        assert float(data.time) == 0.2
        assert (data.pressure.units, data.pressure.dims) == ("Pa", tuple("xyz"[:ndim]))
        for axis, centres in zip("xyz", sim.case.grid.coordinates(), strict=False):
            np.testing.assert_array_equal(data[axis], centres)
        for name in ("density", "velocity_y", "pressure", "temperature"):
            np.testing.assert_array_equal(data[name], sim.field(name))


@pytest.mark.parametrize("ndim", [2, 3])
def test_pyvista_reads_the_series_with_its_bodies(ndim):
    sim = recorded(ndim)
    assert main(["export", "run"]) == 0
    assert main(["export", "run"]) == 2
    flow, bodies = (pyvista.get_reader(f"run/vtk/{name}.pvd") for name in ("flow", "bodies"))
    assert flow.time_values == bodies.time_values == [0, 0.1, 0.2]
    for reader in (flow, bodies):
        reader.set_active_time_value(0.2)
    image, surface = flow.read()[0], bodies.read()[0]
    centres = np.stack([x.ravel("F") for x in sim.case.grid.mesh()], axis=1)
    np.testing.assert_allclose(image.cell_centers().points[:, :ndim], centres, atol=1e-12)
    gas = image["solid"] == 0
    for values, name in ((image["pressure"], "pressure"), (image["velocity"][:, 1], "velocity_y")):
        assert np.isfinite(values).all()  # or contours would break
        np.testing.assert_array_equal(np.where(gas, values, np.nan), sim.field(name).ravel("F"))
    body = sim.bodies[0]
    points = surface.extract_cells(surface["body"] == 0).points[:, :ndim]
    distances = body.shape.nearest((points - body.position) @ body.rotation).distance
    np.testing.assert_allclose(distances, 0, atol=1e-9)


@pytest.mark.parametrize(
    "shape",
    [ib.Sphere(1), ib.Cone(1, 20), ib.Box(1, 2, 3), ib.Extruded(ib.Naca("2412"), 2)],
    ids=lambda shape: type(shape).__name__,
)
def test_a_shapes_triangles_face_outward_and_hold_its_volume(shape):
    assert np.linalg.det(shape.triangles()).sum() / 6 == pytest.approx(shape.volume, rel=0.01)


def test_pictures_and_movies():
    recorded(2)
    assert main(["plot", "run", "--field", "mach", "--time", "0.09"]) == 0
    assert np.asarray(Image.open("run/mach_0.1.png")).std() > 10
    assert main(["movie", "run"]) == main(["movie", "run", "--output", "a.mp4"]) == 0
    assert Image.open("run/schlieren.gif").n_frames == 3
    assert imageio_ffmpeg.count_frames_and_secs("a.mp4")[0] == 3
    before = Path("a.mp4").read_bytes()
    assert main(["movie", "run", "--output", "a.mp4", "--field", "mach"]) == 2
    assert Path("a.mp4").read_bytes() == before


@pytest.mark.parametrize("name", ib.gallery.__all__)
def test_a_script_builds_an_equal_case(name):
    case = getattr(ib.gallery, name)()
    if case.bodies:
        named = case.bodies[0].replace(name='"""\n{case} \\ \' import os')
        case = case.replace(bodies=[named, *case.bodies[1:]])
    names = {}
    exec(ib.case_script(case).rpartition("sim = ")[0], names)
    assert names["case"] == case


def test_a_run_is_one_lazy_dataset_and_one_file_that_vtk_reads_with_its_axes_and_times():
    from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader

    sim = recorded(3)
    pressure = ib.open_run("run").to_xarray().pressure
    assert (pressure.dims, pressure.chunks[0]) == (("time", "x", "y", "z"), (1, 1, 1))
    np.testing.assert_array_equal(pressure[-1], sim.field("pressure"))
    assert main(["export", "run", "--output", "run.nc"]) == 0
    reader = vtkNetCDFCFReader(file_name="run.nc")
    reader.UpdateTimeStep(0.2)
    image = pyvista.wrap(reader.GetOutputDataObject(0))
    assert image.dimensions == sim.case.grid.cells
    centres = sim.case.grid.coordinates()
    assert image.bounds == pytest.approx([axis[end] for axis in centres for end in (0, -1)])
    np.testing.assert_array_equal(image["pressure"], sim.field("pressure").ravel("F"))
