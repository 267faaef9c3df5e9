from __future__ import annotations

import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from entrain import _core
from entrain._calls import watched
from entrain._errors import InputError
from entrain._graphs import Graph
from entrain._options import encoded, in_keywords

if TYPE_CHECKING:
    import pandas


class Result:
    """What cluster() found. It holds on to the graph, and works out names, scores and the report when asked."""

    __module__ = "entrain"

    labels: NDArray[np.int32]
    """Each node's cluster. Clusters count from 0, largest first."""
    outliers: NDArray[np.bool_] | None
    """Whether each node is an outlier, from a method that finds them."""
    levels: list[NDArray[np.int32]]
    """Labels for each level, finest first. The default method's are nested, from its pieces up to `labels`."""
    clusters: int
    iterations: int
    converged: bool

    def __init__(self, graph: Graph, run: _core.Run) -> None:
        self._source: tuple[Graph, _core.Run] | None = (graph, run)
        self.labels = run.labels().view(np.int32)
        self.outliers = outliers.view(np.bool_) if len(outliers := run.outliers()) else None
        self.levels = [labels.view(np.int32) for labels in run.levels()]
        self.clusters, self.iterations, self.converged = run.clusters, run.iterations, run.converged

    def _kept(self) -> tuple[Graph, _core.Run]:
        if self._source is None:
            raise InputError("a copied or pickled result has no graph to report on; give report= to cluster()")
        return self._source

    @cached_property
    def names(self) -> NDArray[Any]:
        """The node that each label belongs to."""
        return self._kept()[0].names

    @cached_property
    def scores(self) -> dict[str, float]:
        """modularity, mean_ncut, mean_conductance and coverage."""
        return dict(watched(lambda _: self._kept()[1].scores()))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What --summary writes: the graph, the options, what the method chose, the engine and the time."""
        return dict(json.loads(watched(lambda _: self._kept()[1].summary())))

    @property
    def warnings(self) -> list[str]:
        """Those of the reading and of the run."""
        return [in_keywords(message) for message in self.summary.get("warnings", [])]

    def to_frame(self) -> pandas.DataFrame:
        """The columns node and cluster, and outlier if the method finds them."""
        import pandas

        outliers = {} if self.outliers is None else {"outlier": self.outliers}
        return pandas.DataFrame({"node": self.names, "cluster": self.labels, **outliers})

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """The page that --report writes, as HTML. It is also written to `path`, if there is one."""
        run = self._kept()[1]
        return watched(lambda _: run.report(b"" if path is None else encoded(path, "the path")))

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<entrain.Result: {len(self.labels)} nodes in {self.clusters} clusters{state}>"

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "names": self.names, "scores": self.scores, "summary": self.summary, "_source": None}
