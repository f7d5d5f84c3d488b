import numpy as np
import pytest

from tradespace.app.raster.mesh import empty, mesh, ribbons, translucent

RED, BLUE = 0xFFFF0000, 0xFF0000FF
SQUARE = np.array([[0, 1, 2], [0, 2, 3]])


def square(left_depth, right_depth):
    return np.array(
        [[0, 0, left_depth], [40, 0, right_depth], [40, 40, right_depth], [0, 40, left_depth]],
        float,
    )


def test_a_triangle_covers_its_area_with_soft_edges():
    corners = np.array([[3.2, 5.1, 0], [57.7, 14.3, 9], [20.4, 44.9, -4]])
    alpha = mesh(60, 50, corners, [[0, 1, 2]], np.array([RED], np.uint32)) >> 24
    area = abs(np.linalg.det((corners[1:] - corners[0])[:, :2])) / 2
    assert alpha.sum() / 255 == pytest.approx(area, rel=0.01)
    assert len(np.unique(alpha)) == 5


def test_planes_that_cross_hide_each_other_and_wild_triangles_are_harmless():
    wild = [[np.nan, 0, 0], [1e300, -1e300, 0], [np.inf, 3, 0]]
    vertices = np.vstack([square(0, 10), square(10, 0), wild])
    triangles = np.vstack([SQUARE, SQUARE + 4, [[8, 0, 1], [9, 9, 1], [10, 0, 2]]])
    colors = np.array([RED, RED, BLUE, BLUE, RED, RED, RED], np.uint32)
    image = mesh(40, 40, vertices, triangles, colors)
    assert (image[:, :20] & 0xFF0000 == 0).all() and (image[:, 20:] & 0xFF == 0).all()
    assert (image >> 24 == 255).all()


def test_a_veil_has_no_seams_and_lies_only_over_what_is_behind_it():
    among = empty(40, 40)
    among.image[:20], among.depth[:20] = BLUE, 5
    image = translucent(among, square(0, 10)[SQUARE], np.full(2, RED, np.uint32), np.full(2, 0.5))
    expected = np.full((40, 40), 127)
    expected[:20, :20] = 0
    assert (image >> 24 == expected).all()


def test_a_ribbon_is_as_wide_as_asked():
    corners = ribbons(np.array([[[5.0, 5, 0], [35, 24, 7]]]), 2)
    image = translucent(empty(40, 40), corners, np.full(2, RED, np.uint32), np.ones(2))
    assert (image >> 24).sum() / 255 == pytest.approx(2 * np.hypot(30, 19), rel=0.03)
