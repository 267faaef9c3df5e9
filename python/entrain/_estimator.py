from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils import check_array
except ModuleNotFoundError as error:
    raise ImportError("entrain.GraphClustering needs scikit-learn: pip install scikit-learn") from error

from entrain._api import cluster
from entrain._errors import InputError
from entrain._matrices import require_square
from entrain._options import ESTIMATOR_OPTIONS, check_names, default_of, takes
from entrain._result import Result

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from entrain._keywords import EstimatorOptions


class GraphClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn clusterer for a precomputed affinity, such as a k-nearest-neighbour graph.

    Larger entries mean more alike, unless `max_distance` says that they are distances. Of X[i, j] and
    X[j, i] the heavier counts, unless `repeats` says otherwise.
    """

    __module__ = "entrain"

    labels_: NDArray[np.int32]
    n_clusters_: int
    n_features_in_: int
    result_: Result

    @takes(ESTIMATOR_OPTIONS)
    def __init__(self, **options: Unpack[EstimatorOptions]) -> None:
        """The options are cluster()'s."""
        check_names("GraphClustering", ESTIMATOR_OPTIONS, options)
        for name, option in ESTIMATOR_OPTIONS.items():
            setattr(self, name, options.get(name, default_of(option)))

    def fit(self, X: Any, y: object = None) -> Self:
        """X is square, sparse or dense, with a row for each sample. y is ignored."""
        affinity = check_array(X, accept_sparse=["csr"], estimator=self)
        require_square(affinity.shape)
        if getattr(self, "min_weight", None) is None and affinity.min() < 0:
            raise InputError("Negative values in data passed to GraphClustering; min_weight=0 drops them")
        self.result_ = cluster(
            affinity, format="matrix", **{name: getattr(self, name, None) for name in ESTIMATOR_OPTIONS}
        )
        self.labels_, self.n_clusters_ = self.result_.labels, self.result_.clusters
        self.n_features_in_ = affinity.shape[1]
        return self

    def fit_predict(self, X: Any, y: object = None) -> NDArray[np.int32]:
        """Each sample's cluster."""
        return self.fit(X, y).labels_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags
