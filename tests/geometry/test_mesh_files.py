"""STL, OBJ and PLY files."""

import contextlib
import io
import struct

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import cyibm as ib

BOX = trimesh.creation.box((1, 2, 3.5))
STL, TEXT_STL = BOX.export(file_type="stl"), BOX.export(file_type="stl_ascii")
OBJ = BOX.export(file_type="obj", header=None)
PLY, TEXT_PLY = BOX.export(file_type="ply"), BOX.export(file_type="ply", encoding="ascii").decode()

# An L-shaped prism of volume 3: concave hexagons whose fans would fold, and quads.
_L = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
_CORNERS = [f"{x} {y} {z}" for z in (0, 1) for x, y in _L]
_FACES = [[5, 4, 3, 2, 1, 0], [6, 7, 8, 9, 10, 11]]
_FACES += [[n, (n + 1) % 6, (n + 1) % 6 + 6, n + 6] for n in range(6)]
L_OBJ = "".join(f"v {corner}\n" for corner in _CORNERS) + "".join(
    f"f {' '.join(f'{n - 12}/1/1' for n in face)}\n" for face in _FACES
)
L_PLY = "\n".join(
    [
        "ply\nformat ascii 1.0\ncomment an L\nelement vertex 12",
        *(f"property float {axis}" for axis in "xyz"),
        "element face 8\nproperty list uchar int vertex_indices\nend_header",
        *_CORNERS,
        *(" ".join(map(str, [len(face), *face])) for face in _FACES),
    ]
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meshes")

    def read(suffix, content, size=None):
        path = folder / f"part.{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ib.read_shape(path, size)

    return read


GOOD = {
    "binary STL": ("stl", STL),
    "binary STL that starts with solid": ("STL", b"solid" + STL[5:]),
    "binary STL with a stray byte": ("stl", STL + b"\n"),
    "text STL": ("stl", TEXT_STL),
    "text STL in capitals, UTF-16": (
        "stl",
        TEXT_STL.upper().replace("\n", "\r\n").encode("utf-16"),
    ),
    "text STL with decimal commas": ("stl", TEXT_STL.replace(".", ",")),
    "text STL with wrong normals": (
        "stl",
        TEXT_STL.replace("normal ", "normal -").replace("--", ""),
    ),
    "OBJ": ("obj", "# café\nmtllib missing.mtl\n" + OBJ),
    "binary PLY": ("ply", PLY),
    "binary PLY with a code page and a stray byte": (
        "ply",
        PLY.replace(b"element", b"comment Fl\xfcgel\nelement", 1) + b"\n",
    ),
    "text PLY": ("ply", TEXT_PLY),
    "text PLY from Windows": ("ply", TEXT_PLY.replace("\n", "\r\n\r\n").encode("utf-8-sig")),
}


@pytest.mark.parametrize("name", GOOD)
def test_meshes_read_correctly(read, name):
    assert read(*GOOD[name]).volume == pytest.approx(7)
    assert read(*GOOD[name], size=2).bounds == ((-1, -2, -3.5), (1, 2, 3.5))


@pytest.mark.parametrize(("suffix", "text"), [("obj", L_OBJ), ("ply", L_PLY)], ids=["OBJ", "PLY"])
def test_concave_polygons_are_triangulated_within_their_outline(read, suffix, text):
    mesh = read(suffix, text)
    assert mesh.volume == pytest.approx(3)
    assert mesh._elements(0.2).areas.sum() == pytest.approx(14)


def test_a_binary_plys_faces_may_differ_in_size(read):
    header = L_PLY.partition("end_header")[0].replace("ascii", "binary_big_endian") + "end_header\n"
    corners = np.array([corner.split() for corner in _CORNERS], ">f4").tobytes()
    faces = b"".join(bytes([len(face)]) + np.array(face, ">i4").tobytes() for face in _FACES)
    assert read("ply", header.encode() + corners + faces).volume == pytest.approx(3)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]], ids=["x-y", "x-z"])
def test_a_flat_mesh_gives_a_2d_shape_with_its_holes(read, order):
    ring = trimesh.creation.annulus(1, 2, 1, sections=64)
    top = trimesh.Trimesh(ring.vertices[:, order], ring.faces[ring.face_normals[:, 2] > 0.5])
    shape = read("stl", top.export(file_type="stl"))
    assert shape.area == pytest.approx(3 * np.pi, rel=0.002)
    assert shape.contains([(0, 0), (1.5, 0)]).tolist() == [False, True]


BAD = {
    "empty": ("stl", b"", "cut short"),
    "binary STL cut short": ("stl", STL[:-70], "10 of its 12 triangles"),
    "text STL cut short": ("stl", TEXT_STL[: len(TEXT_STL) // 2], r"line \d+"),
    "text STL with a bad vertex": ("stl", TEXT_STL.replace("vertex -", "vertex x", 1), "line 4"),
    "text STL with a lost vertex": ("stl", TEXT_STL.replace("vertex", "", 1), "2 vertices"),
    "OBJ with a bad index": ("obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", "line 4"),
    "OBJ with no faces": ("obj", "v 0 0 0\n", "0 triangles"),
    "OBJ cut short": ("obj", "\n".join(OBJ.strip().splitlines()[:-4]), "wide open"),
    "binary PLY cut short": ("ply", PLY[:-20], "not a whole PLY"),
    "text PLY cut short": ("ply", TEXT_PLY.strip().rpartition("\n")[0], r"line \d+: fewer rows"),
    "tilted sheet": ("obj", "v 0 0 0\nv 1 0 1\nv 0 1 0\nf 1 2 3\n", "tilted"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_meshes_are_refused_with_their_cause(read, name):
    suffix, content, words = BAD[name]
    with pytest.raises(ib.CaseError, match=f"part.{suffix}: .*{words}"):
        read(suffix, content)


@given(
    st.sampled_from(list(GOOD.values())), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4)
)
def test_a_damaged_file_gives_a_shape_or_a_case_error(read, sample, where, lost, gained):
    suffix, content = sample
    content = content if isinstance(content, bytes) else content.encode()
    start = int(where * len(content))
    with contextlib.suppress(ib.CaseError):
        assert np.isfinite(
            read(suffix, content[:start] + gained + content[start + lost :]).bounds
        ).all()


NOTCHED = "\n".join(f"v {x} {y} 0" for x, y in [(0, 0), (4, 0), (4, 4), (2, 3), (0, 4)])
PLY_HEAD = (
    "ply\nformat {} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 2\nproperty list uchar int vertex_indices\nend_header\n"
)


def by_trimesh(suffix, data):
    return trimesh.load(io.BytesIO(data), file_type=suffix, force="mesh", process=False)


def test_why_obj_and_ply_are_not_left_to_trimesh(tmp_path):
    """If this fails, trimesh has been mended, and our own readers may go."""

    def ours(suffix, data):
        (tmp_path / f"a.{suffix}").write_bytes(data)
        return ib.read_shape(tmp_path / f"a.{suffix}")

    concave = f"{NOTCHED}\nf 3 4 5 1 2\n".encode()
    assert (ours("obj", concave).area, by_trimesh("obj", concave).area != 14) == (14, True)

    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], "<f4").tobytes()
    faces = struct.pack("<B3iB4i", 3, 0, 1, 2, 4, 0, 1, 2, 3)
    mixed = PLY_HEAD.format("binary_little_endian").encode() + square + faces
    assert ours("ply", mixed).area == 1
    with pytest.raises(ValueError, match="length"):
        by_trimesh("ply", mixed)

    short = (PLY_HEAD.format("ascii") + "0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n").encode()
    assert by_trimesh("ply", short).area == 0.5
    with pytest.raises(ib.CaseError, match="cut short"):
        ours("ply", short)
