"""GLB and 3MF files: several meshes, each in its place. Both state their unit, and give metres."""

import io
import re
from typing import Any

import numpy as np
import trimesh

from cyibm.errors import CaseError
from cyibm.geometry import packed
from cyibm.geometry.mesh import MOST_TRIANGLES
from cyibm.geometry.mesh_files import Soup

_MOST_MEGABYTES = 1000  # unpacked
_METRES = {b"micron": 1e-6, b"centimeter": 0.01, b"inch": 0.0254, b"foot": 0.3048, b"meter": 1}
_TOO_MANY = f"more than {MOST_TRIANGLES:,} triangles, with their copies; decimate it"


def read_glb(data: bytes) -> Soup:
    return _scene(io.BytesIO(data), "glb")


def read_3mf(data: bytes) -> Soup:
    archive = packed.opened(data, _MOST_MEGABYTES)
    names = packed.members(archive, r".*\.model")
    if packed.holds_more(archive, names, [b"<triangle "], MOST_TRIANGLES):
        raise CaseError(_TOO_MANY)
    models = {name: _without_supports(archive.read(name)) for name in names}
    whole = next(model for model in models.values() if b"<item" in model)
    if _placed_triangles(whole, list(models.values())) > MOST_TRIANGLES:
        raise CaseError(_TOO_MANY)
    vertices, faces = _scene(packed.repacked(archive, models), "3mf")
    unit = re.search(rb"""<model\b[^>]*\bunit=["'](\w+)""", whole)
    return vertices * _METRES.get(unit[1] if unit else b"", 1e-3), faces


def _without_supports(model: bytes) -> bytes:
    """trimesh takes every object for a solid, whatever its type."""
    kinds = rb"""<object\b(?=[^>]*\btype=["'](?:support|solidsupport|surface|other)["'])"""
    for number in re.findall(kinds + rb"""[^>]*\bid=["'](\d+)""", model):
        uses = rb"""<(item|component)\b[^>]*\bobjectid=["']%b["'][^>]*?(?:/>|>.*?</\1>)""" % number
        model = re.sub(uses, b"", model, flags=re.S)
    return model


def _placed_triangles(whole: bytes, models: list[bytes]) -> int:
    objects: dict[bytes, bytes] = {}
    for text in (part for model in models for part in re.split(rb"<object\b|<build\b", model)[1:]):
        if number := re.match(rb"""[^>]*\bid=["'](\d+)""", text):
            objects[number[1]] = max(text, objects.get(number[1], b""), key=len)

    def parts(text: bytes) -> tuple[int, list[bytes]]:
        used = re.findall(rb"""\bobjectid=["'](\d+)""", text)
        return text.count(b"<triangle ") + 1, [objects[each] for each in used if each in objects]

    return packed.expanded_count(whole.rpartition(b"<build")[2], parts)


def _scene(stream: io.BytesIO, kind: str) -> Soup:
    """From a stream, trimesh opens no other file."""
    scene: Any = trimesh.load(
        stream, file_type=kind, force="scene", process=False, skip_materials=True
    )
    placed = [scene.graph[node] for node in scene.graph.nodes_geometry]
    if sum(len(getattr(scene.geometry[name], "faces", ())) for _, name in placed) > MOST_TRIANGLES:
        raise CaseError(_TOO_MANY)
    mesh = scene.to_mesh() if hasattr(scene, "to_mesh") else scene.dump(concatenate=True)
    return np.array(mesh.vertices, float), np.array(mesh.faces, int)
