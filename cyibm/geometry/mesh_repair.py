"""Making triangles as people save them into the surface of a solid, wound outward."""

import heapq
import math
from collections import defaultdict

import numpy as np

from cyibm.errors import CaseError
from cyibm.geometry.elements import area_vectors, ranks
from cyibm.geometry.graphs import components
from cyibm.kernels.geometry.facets import Triangles

WELD = 1e-7  # of the mesh's size: about the rounding of a single-precision file
SMALL_HOLE = 0.05  # of the area of the shell around it
MOST_DOUBT = 0.02  # mean distance of the winding number from a whole number


def repaired(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weld, wind alike, drop loose sheets, cap small holes and turn outward; or refuse the mesh."""
    vertices, faces = welded(vertices, faces)
    if len(faces) < 4 or is_flat(vertices):
        raise CaseError("the mesh encloses no volume; for a flat outline use Polygon")
    faces = _without_branches(vertices, _wound_alike(vertices, faces))
    vertices, faces = _capped(vertices, faces)
    faces = _without_strays(vertices, _turned_outward(vertices, faces))
    _require_an_inside(vertices, faces)
    used, faces = np.unique(faces, return_inverse=True)
    return vertices[used], faces.reshape(-1, 3)


def signed_volumes(triangles: np.ndarray) -> np.ndarray:
    """Of the tetrahedra between the origin and each triangle."""
    return np.einsum("ni,ni->n", triangles[:, 0], area_vectors(triangles)) / 3


def is_flat(vertices: np.ndarray) -> bool:
    spread = np.linalg.svd(vertices - vertices.mean(axis=0), compute_uv=False)
    return len(spread) < 3 or bool(spread[2] <= 1e-6 * spread[0])


def welded(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join vertices that coincide; drop unused vertices and collapsed or repeated faces."""
    from scipy.spatial import KDTree
    from trimesh.grouping import unique_rows

    used, faces = np.unique(faces, return_inverse=True)
    vertices, faces = vertices[used], faces.reshape(-1, 3)
    tolerance = WELD * np.ptp(vertices, axis=0).max() or 1.0
    # Exact repeats are joined first: n copies of a vertex would give n^2 near pairs.
    steps = np.floor((vertices - vertices.min(axis=0)) / (tolerance / 4)).astype(np.int64)
    first, cell = unique_rows(steps)
    pairs = KDTree(vertices[first]).query_pairs(tolerance, output_type="ndarray")
    group = components(len(first), *pairs.T)[cell]
    leader = np.unique(group, return_index=True)[1]
    faces = leader[group][faces]

    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    # A face met from both sides lies between two touching solids, and cancels.
    if len(faces):
        _, twin = unique_rows(np.sort(faces, axis=1))
        sense = np.sign(np.roll(faces, -1, axis=1) - faces).sum(axis=1)
        net = np.sign(np.bincount(twin, sense))
        if np.count_nonzero(net) > len(net) / 2:  # else the whole surface is double-sided
            faces, twin = faces[net[twin] == sense], twin[net[twin] == sense]
        faces = faces[np.sort(np.unique(twin, return_index=True)[1])]
    used, faces = np.unique(faces, return_inverse=True)
    return vertices[used], faces.reshape(-1, 3)


def _edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each face's directed edges, [3 m, 2], and a label shared by those between two vertices."""
    edges = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)
    keys = edges.min(axis=1) * (faces.max() + 1) + edges.max(axis=1)
    return edges, np.unique(keys, return_inverse=True)[1]


def _neighbours(label: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of directed edges where exactly two faces meet."""
    shared = np.flatnonzero(np.bincount(label)[label] == 2)
    shared = shared[np.argsort(label[shared], kind="stable")]
    return shared[::2], shared[1::2]


def _rim(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The directed edges that only one face has, and that face."""
    edges, label = _edges(faces)
    alone = np.flatnonzero(np.bincount(label)[label] == 1)
    return edges[alone], alone // 3


def shells(faces: np.ndarray) -> np.ndarray:
    """Label the faces by the connected piece that they belong to."""
    _, label = _edges(faces)
    order = np.argsort(label, kind="stable")
    meet = np.diff(label[order]) == 0
    return components(len(faces), order[:-1][meet] // 3, order[1:][meet] // 3)


def _areas(triangles: np.ndarray) -> np.ndarray:
    return np.linalg.norm(area_vectors(triangles), axis=1)


def _flipped(faces: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return np.where(chosen[:, None], faces[:, ::-1], faces)


def _wound_alike(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Flip the faces that disagree with most of the area around them."""
    edges, label = _edges(faces)
    one, other = _neighbours(label)
    count = len(faces)
    # Link each face, and its flipped twin, to the versions of its neighbours that agree with it.
    clash = count * (edges[one, 0] == edges[other, 0])
    side = components(
        2 * count,
        np.concatenate([one // 3, one // 3 + count]),
        np.concatenate([other // 3 + clash, other // 3 + count - clash]),
    )
    votes = np.bincount(side[:count], _areas(vertices[faces]), minlength=side.max() + 1)
    rank = np.argsort(np.argsort(votes, kind="stable"))  # no ties
    return _flipped(faces, rank[side[count:]] > rank[side[:count]])


def _without_branches(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Of a shell with fins or inner walls, keep the faces that have the outside on one side only.

    Two faces that follow each other round an edge bound the same region of space. The outside
    is the region whose boundary encloses most.
    """
    edges, label = _edges(faces)
    is_forward, count, shell = edges[:, 0] < edges[:, 1], len(faces), shells(faces)
    uses, balance = np.bincount(label), np.bincount(label, 2 * is_forward - 1)
    is_branched = np.isin(shell, shell[np.flatnonzero(((uses > 2) & (balance != 0))[label]) // 3])
    if not is_branched.any():
        return faces
    start, end = vertices[np.sort(edges, axis=1).T]
    along = (end - start) / np.linalg.norm(end - start, axis=1, keepdims=True)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    wing = vertices[np.roll(faces, -2, axis=1).ravel()] - start
    angle = np.arctan2(np.vecdot(wing, np.cross(along, across)), np.vecdot(wing, across))
    order, first = np.lexsort((angle, label)), np.repeat(np.cumsum(uses) - uses, uses)
    following = order[first + (ranks(uses) + 1) % np.repeat(uses, uses)]
    one, other = order[order != following], following[order != following]
    # Side f is the front of face f, and side f + count its back.
    region = components(
        2 * count, one // 3 + count * ~is_forward[one], other // 3 + count * is_forward[other]
    )
    triangles = vertices[faces]
    middles = np.column_stack([np.bincount(shell, x) for x in triangles.mean(axis=1).T])
    volumes = signed_volumes(triangles - (middles / np.bincount(shell)[:, None])[shell, None])
    enclosed = np.bincount(region, np.concatenate([volumes, -volumes]))[region].reshape(2, count)
    most = np.zeros(shell.max() + 1)
    np.maximum.at(most, shell, enclosed.max(axis=0))
    front, back = enclosed == most[shell]
    is_kept = ~is_branched | (front != back)
    return _flipped(faces, is_branched & back)[is_kept] if is_kept.sum() >= 4 else faces


def _without_strays(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Drop small open pieces that bound nothing: beside them the winding number is near a half."""
    shell, triangles = shells(faces), vertices[faces]
    areas = _areas(triangles)
    is_small = np.bincount(shell, areas)[shell] < SMALL_HOLE * areas.sum()
    asked = np.isin(shell, shell[_rim(faces)[1]]) & is_small & (areas > 0)
    if not asked.any():
        return faces
    winding = _winding_under(triangles, triangles[asked])
    votes = areas[asked] * (np.abs(winding - np.round(winding)) - 0.3)
    is_stray = np.bincount(shell[asked], votes, shell.max() + 1)[shell] > 0
    return faces[~is_stray] if areas[is_stray].sum() < SMALL_HOLE * areas.sum() else faces


def _winding_under(triangles: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    normals = area_vectors(chosen) / np.sqrt(_areas(chosen))[:, None]
    return Triangles(triangles).winding_numbers(chosen.mean(axis=1) - 1e-4 * normals, far=8)


def _capped(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Close each small hole with a fan to its centroid, and zip up the cracks."""
    rim, owner = _rim(faces)
    if not len(rim):
        return vertices, faces
    _, first, hole = np.unique(
        components(len(vertices), *rim.T)[rim[:, 0]], return_index=True, return_inverse=True
    )
    sums = np.stack([np.bincount(hole, x) for x in vertices[rim[:, 0]].T], axis=1)
    centres = sums / np.bincount(hole)[:, None]
    fans = np.concatenate([vertices[rim[:, ::-1]], centres[hole, None]], axis=1)
    shell = shells(faces)
    shell_area = np.bincount(shell, _areas(vertices[faces]))[shell[owner[first]]]
    hole_area = np.bincount(hole, _areas(fans))
    opening = np.linalg.norm([np.bincount(hole, each) for each in area_vectors(fans).T], axis=0)
    is_open = hole_area > 10 * WELD * shell_area
    is_crack = is_open & (opening < hole_area / 2)  # it bends, so a fan would fold over itself
    seams = _zipped(vertices, rim[is_crack[hole]])
    hole_at = np.zeros(len(vertices), int)
    hole_at[rim[:, 0]] = hole
    seam_area = np.bincount(hole_at[seams[:, 0]], _areas(vertices[seams]), len(centres))
    seams = seams[(seam_area < SMALL_HOLE * shell_area)[hole_at[seams[:, 0]]]]
    small = is_open & ~is_crack & (hole_area < SMALL_HOLE * shell_area)
    centre_index = len(vertices) + np.cumsum(small) - 1
    caps = np.column_stack([rim[:, ::-1], centre_index[hole]])[small[hole]]
    return np.vstack([vertices, centres[small]]), np.vstack([faces, caps, seams])


def _zipped(vertices: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """Faces that close a rim, by cutting off the corner with the shortest diagonal each time."""
    before, after = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    corners, faces = list[tuple[float, int, int, int]](), []

    def add(start: int, end: int) -> None:
        after[start].add(end)
        before[end].add(start)
        for a, b, c in [
            *((n, start, end) for n in before[start]),
            *((start, end, n) for n in after[end]),
        ]:
            heapq.heappush(corners, (math.dist(vertices[a], vertices[c]), a, b, c))

    for start, end in rim.tolist():
        add(start, end)
    while corners:
        _, a, b, c = heapq.heappop(corners)
        if b in after[a] and c in after[b]:
            for start, end in (a, b), (b, c):
                after[start].remove(end)
                before[end].remove(start)
            if a != c:
                faces.append((c, b, a))
                add(a, c)
    return np.array(faces, int).reshape(-1, 3)


def _turned_outward(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Give each closed shell a positive volume, and each cavity a negative one.

    A shell within a solid is a cavity if the two are wound in opposite senses.
    """
    triangles = vertices[faces] - vertices.mean(axis=0)
    shell = shells(faces)
    gap = np.linalg.norm([np.bincount(shell, a) for a in area_vectors(triangles).T], axis=0)
    # Open pieces, which cracks have parted, are turned as one shell.
    is_piece = gap > 1e-3 * np.bincount(shell, _areas(triangles))
    shell = np.unique(np.where(is_piece[shell], -1, shell), return_inverse=True)[1]
    inward = np.bincount(shell, signed_volumes(triangles)) < 0
    faces = _flipped(faces, inward[shell])
    if len(inward) == 1:
        return faces

    order = np.argsort(shell, kind="stable")
    closed = np.split(vertices[faces[order]], np.cumsum(np.bincount(shell))[:-1])
    low = np.array([corners.min(axis=(0, 1)) for corners in closed])
    high = np.array([corners.max(axis=(0, 1)) for corners in closed])
    is_cavity = np.zeros(len(closed), bool)
    for outer in np.argsort(-(high - low).prod(axis=1)):  # so a shell's nearest container is last
        within = np.flatnonzero(((low > low[outer]) & (high < high[outer])).all(axis=1))
        if len(within):
            surface = Triangles(closed[outer])
            for inner in within:
                if (surface.winding_numbers(closed[inner].reshape(-1, 3)) > 0.5).all():
                    is_cavity[inner] = inward[inner] != inward[outer] and not is_cavity[outer]
    return _flipped(faces, is_cavity[shell])


def _require_an_inside(vertices: np.ndarray, faces: np.ndarray) -> None:
    """Just under the surface, the winding number must be a whole number of at least 1."""
    triangles = vertices[faces]
    share = np.cumsum(_areas(triangles))
    chosen = triangles[np.searchsorted(share, (np.arange(2000) + 0.5) / 2000 * share[-1])]
    winding = _winding_under(triangles, chosen)
    if np.abs(winding - np.maximum(np.round(winding), 1)).mean() <= MOST_DOUBT:
        return
    rim, _ = _rim(faces)
    if not len(rim):
        raise CaseError(
            "the mesh passes through itself, or parts that touch are wound in opposite senses, "
            "so it has no clear inside; recalculate its normals and export it again"
        )
    x, y, z = vertices[rim[0, 0]]
    raise CaseError(
        f"the mesh is wide open, so it has no inside: {len(rim)} edges have a face on one side "
        f"only, the first at ({x:.6g}, {y:.6g}, {z:.6g}); close the hole, or check that the file "
        "is whole"
    )
