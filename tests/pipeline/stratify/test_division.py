import pickle

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from stratspine import InputError, Options, run
from tests.complexes import record_of, run_facets

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
MASK = np.array([False, False, True, True])


def marked(data, **options):
    points = record_of(data, radius=0.6, **options).tables["points"].to_pylist()
    return [row["vertex"] for row in points if row["singular"]]


@pytest.mark.parametrize("kind", [bool, np.int8, float])
@pytest.mark.parametrize("form", [np.array, list, np.ndarray.tolist, pd.Series, pa.array])
def test_a_mask_in_any_form_is_the_list_of_the_rows_that_are_set(form, kind):
    assert Options.of(singular=form(MASK.astype(kind))) == Options.of(singular=[2, 3])


def test_a_mask_marks_its_rows_and_a_short_list_still_names_vertices():
    assert marked(SQUARE, singular=[0, 0, 1, 1]) == [2, 3]
    assert marked(SQUARE, singular=[0, 0, 0, 0]) == []
    assert marked(SQUARE, singular=[0, 1]) == [0, 1]
    assert marked([[0], [1]], singular=[False, True]) == [1]


def test_a_mask_counts_the_rows_that_are_dropped():
    rows = [[np.nan, 0], *SQUARE, [0, np.nan]]
    assert marked(rows, singular=[1, 0, 0, 1, 0, 1], drop_missing=True) == [3]


def test_a_mask_that_does_not_fit_is_refused_also_in_a_worker():
    sent = pickle.loads(pickle.dumps(Options.of(singular=[0, 0, 1])))
    with pytest.raises(InputError, match="a mask of 3 rows, but <array> has 4 vertices"):
        run(SQUARE, radius=1, singular=sent.singular)
    with pytest.raises(InputError, match="3 vertices, from 1 to 3"):
        run_facets([[1, 2, 3]], singular=[0, 0, 1])
    with pytest.raises(InputError, match="holds None"):
        run(SQUARE, radius=1, singular=[True, None, False, False])


@pytest.mark.parametrize("column", [[0, 0, 2, 0], "0,0,1,0"])
def test_another_column_is_not_taken_for_a_list_of_vertices(column):
    with pytest.raises(InputError, match="an entry for each of the 4 rows"):
        run(SQUARE, radius=1, singular=column)
