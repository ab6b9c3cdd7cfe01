import numpy as np
import pytest

from stratspine.pipeline.model import faces
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.lists import blocks_by_size
from tests import naive
from tests.complexes import random_divided


def assert_is_closure_of(facets):
    complex_ = Complex.generated_by(blocks_by_size(facets))
    listed = [complex_.simplex(i) for i in range(len(complex_))]
    assert listed == sorted(map(sorted, naive.closure(facets)), key=lambda s: (len(s), s))
    for i in range(complex_.offsets[1], len(complex_)):
        for vertex in listed[i]:
            assert listed[complex_.without(i, vertex)] == [v for v in listed[i] if v != vertex]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("stretch", [1, -(10**17)])
def test_faces_and_incidences_are_those_of_the_definition(seed, stretch):
    assert_is_closure_of([[v * stretch for v in facet] for facet in random_divided(seed)[0]])


def test_ids_may_span_all_of_64_bits():
    assert_is_closure_of([[-(2**63), 0, 2**63 - 1], [5, 2**63 - 1], [-7, 2**62]])


@pytest.mark.parametrize("seed", range(10))
def test_faces_are_the_same_when_they_are_sorted_in_many_ranges(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    facets = [rng.choice(30, rng.integers(1, 6), replace=False).tolist() for _ in range(60)]
    facets += [[0, v, v + 1] for v in range(1, 29)]  # One vertex begins more faces than a range.
    monkeypatch.setattr(faces, "RANGE", 12)
    monkeypatch.setattr(faces, "SAMPLED", 3)
    assert_is_closure_of(facets)


def test_keys_do_not_overflow_in_high_dimension():
    vertices = np.arange(100_000)[:, None]
    facets = np.array([range(99_990, 100_000), range(99_985, 99_995)])
    complex_ = Complex.generated_by([vertices, facets])
    assert complex_.f_vector[1:] == naive.f_vector(naive.closure(facets.tolist()))[1:]
    assert complex_.ids(facets).tolist() == [len(complex_) - 1, len(complex_) - 2]
    assert complex_.ids(np.array([[0, 1], [5, 200_000]])).tolist() == [-1, -1]
