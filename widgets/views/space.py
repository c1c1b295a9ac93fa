"""A 3D flow in pythreejs: the bodies, the slice and an isosurface of the density."""

import time
from typing import Any

import ipywidgets as w
import numpy as np
import pythreejs as three
from cyibm.widgets.model.frames import Frame, Painter
from scipy.spatial.transform import Rotation
from skimage.measure import marching_cubes

import cyibm as ib

_INTERVAL = 0.25  # seconds between updates of a running flow


class Space:
    """Replaced geometries and textures are closed, or the browser would keep them all."""

    def __init__(self, painter: Painter) -> None:
        self._painter, self._shown_at = painter, 0.0
        self._grid: ib.Grid | None = None
        self._shapes: list[Any] = []
        self._slice = three.Mesh(_geometry(), three.MeshBasicMaterial(side="DoubleSide"))
        glass = {"color": "#f59e0b", "transparent": True, "opacity": 0.45, "depthWrite": False}
        self._surface = three.Mesh(_geometry(), _material(**glass))
        self._frame = three.LineSegments(_geometry(), three.LineBasicMaterial(color="#8a94a0"))
        self._bodies, self._solid = three.Group(), _material(color="#7f96b2")
        lamp = three.DirectionalLight(position=(1, 2, 3), intensity=0.7)
        self._camera = three.PerspectiveCamera(fov=35, aspect=330 / 400, children=[lamp])
        self._orbit = three.OrbitControls(controlling=self._camera)
        parts = [self._slice, self._surface, self._frame, self._bodies, self._camera]
        scene = three.Scene(children=[*parts, three.AmbientLight(intensity=0.55)], background=None)
        self.renderer: w.Widget = three.Renderer(
            scene, self._camera, [self._orbit], width=330, height=400,
            antialias=True, alpha=True, clearOpacity=0,
        )  # fmt: skip
        self.renderer.layout.flex = "0 0 auto"

    def show(self, flow: ib.Snapshot, frame: Frame, is_running: bool) -> None:
        if is_running and time.monotonic() - self._shown_at < _INTERVAL:
            return
        if flow.case.grid != self._grid:
            self._look_at(flow.case.grid)
        self._show_bodies(flow)
        self._show_slice(flow.case.grid, frame["panels"][0])
        self._show_surface(flow)
        self._shown_at = time.monotonic()

    def _look_at(self, grid: ib.Grid) -> None:
        self._grid, ranges = grid, np.array(grid.ranges)
        size = float(np.linalg.norm(np.diff(ranges)))
        corners = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1)
        edges = [corners.swapaxes(axis, 2).reshape(-1, 3) for axis in range(3)]
        _replace(self._frame, _geometry(np.concatenate(edges)))
        self._camera.near, self._camera.far = size / 100, size * 100
        self._camera.position = tuple(grid.centre + size * np.array([-0.9, 0.6, 1.55]))
        self._orbit.target = grid.centre
        self._camera.lookAt(grid.centre)

    def _show_bodies(self, flow: ib.Snapshot) -> None:
        if (shapes := [body.shape for body in flow.case.bodies]) != self._shapes:
            old, self._shapes = self._bodies.children, shapes
            self._bodies.children = [
                three.Mesh(_geometry(shape.triangles().reshape(-1, 3)), self._solid)
                for shape in shapes
            ]
            for mesh in old:
                _close(mesh.geometry)
                mesh.close()
        for mesh, body in zip(self._bodies.children, flow.bodies, strict=True):
            mesh.position = tuple(body.position)
            mesh.quaternion = tuple(Rotation.from_matrix(body.rotation).as_quat())

    def _show_slice(self, grid: ib.Grid, panel: Frame) -> None:
        axis, (across, up) = self._painter.choices.slice_axis, self._painter.axes(grid)
        uv = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)])
        corners = np.full((6, 3), grid.coordinates()[axis][self._painter.layer(grid)])
        corners[:, across] = np.take(grid.ranges[across], uv[:, 0])
        corners[:, up] = np.take(grid.ranges[up], uv[:, 1])
        if not np.array_equal(
            corners.astype("f4"), self._slice.geometry.attributes["position"].array
        ):
            _replace(self._slice, _geometry(corners, uv=uv))
        pixels, material = panel["palette"][panel["shades"]], self._slice.material
        if material.map is not None and material.map.data.shape == pixels.shape:
            material.map.data = pixels
            return
        old = material.map
        material.map = three.DataTexture(
            pixels, format="RGBAFormat", type="UnsignedByteType", magFilter="LinearFilter"
        )
        material.needsUpdate = True
        if old is not None:
            old.close()

    def _show_surface(self, flow: ib.Snapshot) -> None:
        density, grid, share = (
            flow.field("density"),
            flow.case.grid,
            self._painter.choices.iso_level,
        )
        # Measured from the stream's density, so that it traces the shocks.
        low, high = np.nanmedian(density), np.nanmax(density)
        self._surface.visible = bool(0 < share < 1 and high > 1.001 * low and min(grid.cells) > 1)
        if self._surface.visible:
            filled = np.nan_to_num(density, nan=high)
            try:
                points, faces, *_ = marching_cubes(
                    filled, low + share * (high - low), spacing=grid.spacing
                )
            except (RuntimeError, ValueError):
                self._surface.visible = False
                return
            points += [x[0] for x in grid.coordinates()]
            _replace(self._surface, _geometry(points, index=faces))


def _material(**options: Any) -> Any:
    return three.MeshStandardMaterial(
        side="DoubleSide", flatShading=True, metalness=0, roughness=0.7, **options
    )


def _geometry(points: Any = ((0, 0, 0),) * 3, uv: Any = None, index: Any = None) -> Any:
    arrays = {"position": np.asarray(points, np.float32)}
    if uv is not None:
        arrays["uv"] = uv.astype(np.float32)
    attributes = {name: three.BufferAttribute(a, normalized=False) for name, a in arrays.items()}
    if index is None:
        return three.BufferGeometry(attributes=attributes)
    faces = three.BufferAttribute(index.astype(np.uint32).ravel(), normalized=False)
    return three.BufferGeometry(attributes=attributes, index=faces)


def _replace(thing: Any, geometry: Any) -> None:
    old, thing.geometry = thing.geometry, geometry
    _close(old)


def _close(geometry: Any) -> None:
    for part in filter(None, [geometry, *geometry.attributes.values(), geometry.index]):
        part.close()
