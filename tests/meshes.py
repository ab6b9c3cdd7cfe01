"""Small meshes with singular sets, whose true figures trimesh knows."""

import numpy as np
import trimesh


def hinged_boxes():
    """Two boxes that share an edge, and a third that touches one at a corner. Also the parts."""
    centres = [(0, 0, 0), (1.5, 2.5, 0), (-1, -2, -3)]
    extents = [(1, 2, 3), (2, 3, 3), (1, 2, 3)]
    parts = [
        trimesh.creation.box(e).apply_translation(c) for e, c in zip(extents, centres, strict=True)
    ]
    whole = trimesh.util.concatenate(parts)
    whole.merge_vertices()
    return whole, parts


def write_obj(path, vertices, faces):
    lines = [f"v {x} {y} {z}" for x, y, z in np.asarray(vertices, float).tolist()]
    path.write_text("\n".join(lines + ["f " + " ".join(str(v + 1) for v in f) for f in faces]))
    return path


def quad_book(path):
    """Three pages of areas 1, 2 and 3.5 on a spine of length 1. The last has five corners."""
    spine, tips = [(0, 0, 0), (0, 0, 1)], [(1, 0), (0, 2), (-3, 0)]
    vertices = spine + [(x, y, z) for x, y in tips for z in (1, 0)] + [(-4, 0, 0.5)]
    faces = [[0, 1, 2, 3], [5, 4, 1, 0], [0, 1, 6, 8, 7]]
    return write_obj(path, vertices, faces), faces
