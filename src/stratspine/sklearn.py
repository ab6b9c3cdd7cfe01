"""Estimators for scikit-learn. They need the `sklearn` extra."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.analysis.summaries import summary_names, summary_of
from stratspine.pipeline.driver import run
from stratspine.pipeline.model.columns import ids_in
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.options import Options
from stratspine.pipeline.runtime.extras import require

require("sklearn", "sklearn", "scikit-learn")

from sklearn.base import BaseEstimator, ClusterMixin, TransformerMixin  # noqa: E402
from sklearn.utils import Tags, check_array  # noqa: E402
from sklearn.utils.parallel import Parallel, delayed  # noqa: E402
from sklearn.utils.validation import validate_data  # noqa: E402


class _Runner(BaseEstimator):  # type: ignore[misc]
    """Each parameter is the keyword of `stratspine.run`, and `options` holds any others."""

    _OWN: tuple[str, ...] = ("options",)

    def _keywords(self) -> dict[str, Any]:
        parameters = self.get_params(deep=False)
        keywords = {name: value for name, value in parameters.items() if name not in self._OWN}
        if keywords["metric"] == "precomputed":
            keywords |= {"metric": None, "format": "distances"}
        keywords |= parameters["options"] or {}
        Options.of(**keywords)
        return keywords


class Stratifier(ClusterMixin, _Runner):  # type: ignore[misc]
    """A clusterer whose clusters are the pieces of a space: its sheets and arcs, which may touch.

    Each parameter is the keyword of `stratspine.run`, and `options` holds any others. The `metric`
    may also be `precomputed`, for a matrix of distances.

    After `fit`, `labels_` is each row's `piece_id`, or -1 for an outlier. `positions_` is its
    distance along its arc, or NaN, and `result_` is the whole `Result`.
    """

    def __init__(
        self,
        *,
        singular: Any = "auto",
        radius: float | None = None,
        dim: int | None = None,
        thickness: float | None = None,
        landmarks: int | None = None,
        metric: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.singular = singular
        self.radius = radius
        self.dim = dim
        self.thickness = thickness
        self.landmarks = landmarks
        self.metric = metric
        self.options = options

    def fit(self, X: Any, y: object = None) -> Self:
        """`X` has a row for each point, and all its columns are coordinates."""
        self.result_ = _run_on(validate_data(self, X, dtype=np.float64), self._keywords())
        points = self.result_.points
        self.labels_ = ids_in(points["piece_id"]).astype(np.int64)
        self.positions_ = points["position"].to_numpy()
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags


class IntersectionFeatures(TransformerMixin, _Runner):  # type: ignore[misc]
    """A transformer from a list of clouds, of any sizes, to one row of finite features for each.

    For each degree up to `max_degree` the row has the Betti numbers of each perversity, and the
    number and the total measure of the pieces and of the singular strata of that dimension. With
    `persistence` it also has each barcode's longest bar, total length and entropy.

    The other parameters are those of `Stratifier`. It learns nothing, so no fold can leak.
    """

    _OWN = ("options", "max_degree", "n_jobs")

    def __init__(
        self,
        *,
        singular: Any = "auto",
        radius: float | None = None,
        dim: int | None = None,
        thickness: float | None = None,
        landmarks: int | None = None,
        metric: str | None = None,
        perversity: Any = ("minus-one", "zero"),
        persistence: bool = False,
        max_degree: int = 2,
        options: Mapping[str, Any] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.singular = singular
        self.radius = radius
        self.dim = dim
        self.thickness = thickness
        self.landmarks = landmarks
        self.metric = metric
        self.perversity = perversity
        self.persistence = persistence
        self.max_degree = max_degree
        self.options = options
        self.n_jobs = n_jobs

    def fit(self, X: Iterable[Any], y: object = None) -> Self:
        """Only check the parameters."""
        self.get_feature_names_out()
        return self

    def transform(self, X: Iterable[Any]) -> NDArray[np.float64]:
        """Each cloud is an array or a data frame of coordinates, with a row for each point."""
        names, keywords = self.get_feature_names_out().tolist(), self._keywords()
        rows = Parallel(self.n_jobs)(
            delayed(_features)(number, cloud, keywords, names) for number, cloud in enumerate(X)
        )
        return np.array(rows, np.float64).reshape(-1, len(names))

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        if not isinstance(self.max_degree, int | np.integer) or self.max_degree < 0:
            raise InputError(f"max_degree is {self.max_degree!r}. Give a whole number from 0.")
        options = Options.of(**self._keywords())
        perversities = options.perversity or [each.name for each in options.perversities()]
        names = summary_names(perversities, self.max_degree, options.recipe.persistence)
        return np.array(names, dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


def _run_on(values: NDArray[np.float64], keywords: dict[str, Any]) -> Any:
    """Every column is a coordinate, whatever it looks like."""
    return run(values, **{"format": "npy"} | keywords)


def _features(number: int, cloud: Any, keywords: dict[str, Any], names: list[str]) -> list[float]:
    try:
        found = summary_of(_run_on(check_array(cloud, dtype=np.float64), keywords))
    except (InputError, ValueError) as error:
        raise InputError(
            f"Cloud {number} of the list, which should have a row for each point: {error}"
        ) from error
    return [found.get(name, 0.0) for name in names]
