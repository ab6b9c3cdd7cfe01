import numpy as np
import pytest

from stratspine import InputError
from stratspine.pipeline.read import read
from tests.data import CASES
from tests.pipeline.read.samples import lines, parse

RADII = np.hypot(*np.mgrid[-9:10, -12:13])


@pytest.mark.parametrize(
    "image",
    [
        CASES / "declared/mask_ring_2d.npy",
        (RADII > 5) * 1.0,
        RADII.astype(np.uint8),
        np.pad(np.eye(3, 4), 1),
    ],
)
def test_an_image_is_named_with_the_line_that_lists_its_pixels(image):
    assert "argwhere" in read(image).warnings[0]


@pytest.mark.parametrize(
    "image", [np.ones((4, 5, 6)), RADII > 5, np.pad(np.eye(6, k=2) + np.eye(6, k=-4), 1)]
)
def test_an_image_that_is_refused_is_named_too(image):
    with pytest.raises(InputError, match=r"image.*argwhere"):
        read(image)


def test_random_counts_and_bits_are_no_images():
    rng = np.random.default_rng(0)
    for levels in [2, 5, 200] * 10:
        assert "image" not in str(read(rng.integers(levels, size=(40, 16))).warnings)


def test_advice_for_many_columns_is_short_and_works():
    text = "OFF\n2 0 0\n" + lines([range(2000), range(1, 2001)])
    assert parse(text).warnings[0].endswith("--columns 0-1999")
    assert parse(text, columns=("0-1999",)).coords.shape == (2, 2000)
