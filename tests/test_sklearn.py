import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from stratspine import InputError, run, sample
from stratspine.sklearn import IntersectionFeatures, Stratifier
from tests.data import ROOT

EIGHT = np.column_stack(sample("figure-eight", 300).columns[:2])
CIRCLE = np.column_stack([np.cos(np.arange(44.0)), np.sin(np.arange(44.0))])


@estimator_checks.parametrize_with_checks(
    [Stratifier(radius=0.25, singular="none", options={"complex": "rips", "max_dim": 1})]
)
def test_the_clusterer_passes_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "check",
    [
        "estimator_cloneable",
        "estimator_repr",
        "no_attributes_set_in_init",
        "parameters_default_constructible",
        "get_params_invariance",
        "set_params",
        "mixin_order",
        "valid_tag_types",
    ],
)
def test_the_transformer_passes_the_checks_that_need_no_matrix(check):
    getattr(estimator_checks, f"check_{check}")("IntersectionFeatures", IntersectionFeatures())


def test_a_pipeline_parts_the_lobes_of_an_eight_and_sets_an_outlier_aside():
    labels = make_pipeline(StandardScaler(), Stratifier()).fit_predict(np.r_[EIGHT, [[0, 4]]])
    assert labels[-1] == -1
    assert adjusted_rand_score(EIGHT[:, 0] > 0, labels[:-1]) > 0.9


def test_distances_serve_as_well_as_coordinates():
    both = np.r_[CIRCLE, CIRCLE + 5]
    model = Stratifier(metric="precomputed", radius=0.1, singular="none").fit(cdist(both, both))
    assert model.labels_.tolist() == [0] * 44 + [1] * 44


def test_features_are_those_of_the_view_and_line_up_for_any_cloud(warehouse):
    model = IntersectionFeatures(singular="none", radius=0.3, persistence=True)
    frame = clone(model).set_output(transform="pandas").fit_transform([EIGHT, CIRCLE, [[1.0]]])
    assert np.isfinite(frame.to_numpy()).all()
    assert frame["ordinary_betti_1"].tolist() == [2, 1, 0]
    assert frame["piece_measure_1"][1] == pytest.approx(2 * np.pi, rel=0.01)
    run(EIGHT, warehouse, radius=0.3, persistence=True)
    for row in warehouse.query("from features where perversity = 'zero'").to_pylist():
        for name in ("longest_bar", "total_persistence", "entropy"):
            assert frame[f"zero_{name}_{row['degree']}"][0] == pytest.approx(row[name])


def test_one_cloud_in_place_of_a_list_is_refused_with_its_number():
    with pytest.raises(InputError, match="Cloud 0 of the list"):
        IntersectionFeatures().transform(CIRCLE)
    with pytest.raises(InputError, match="radius"):
        IntersectionFeatures(radius=-1).fit([CIRCLE])


def test_the_page_leads_from_a_data_frame_to_a_picture_and_a_classifier_in_a_kernel(notebook):
    page = (ROOT / "docs" / "dataframes.md").read_text()
    pieces, classifier = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
    assert notebook(pieces).value["image/png"].startswith("iVBOR")
    assert (
        notebook("frame.piece.nunique(), frame.piece.count().item()").value["text/plain"]
        == "(4, 6000)"
    )
    assert "1.0" in notebook(classifier).value["text/plain"]
    assert notebook("import os; os.listdir()").value["text/plain"] == "[]"
