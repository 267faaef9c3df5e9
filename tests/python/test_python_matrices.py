"""Dense and labelled matrices, distances, and the tables of other libraries."""

import anndata
import entrain
import numpy as np
import pandas
import polars
import pyarrow
import pytest
import scipy.sparse
from sklearn.utils.estimator_checks import check_estimator

from tests.cli.test_distances import DISTANCES, GROUPS, NAMES

AFFINITY = (GROUPS[:, None] == GROUPS) * 0.5


@pytest.mark.parametrize("make", [polars.DataFrame, polars.LazyFrame, pyarrow.table])
def test_other_tables_are_read_as_pandas_is(make):
    columns = {"weight": [1.0, 2.0, 3.0], "from": ["a", "b", "x"], "to": ["b", "c", "y"]}
    ours, theirs = entrain.cluster(make(columns)), entrain.cluster(pandas.DataFrame(columns))
    assert (list(ours.names), list(ours.labels)) == (list(theirs.names), list(theirs.labels))
    assert (ours.summary["source_column"], ours.summary["weight_column"]) == ("from", "weight")


def test_a_square_is_a_matrix():
    assert list(entrain.cluster(AFFINITY).labels) == list(GROUPS)
    cells = anndata.AnnData(
        obs=pandas.DataFrame(index=NAMES), obsp={"connectivities": scipy.sparse.csr_matrix(AFFINITY)}
    )
    frame = pandas.DataFrame(AFFINITY, NAMES, NAMES)
    for graph in (
        cells,
        frame,
        frame[NAMES[::-1]],
        frame.reset_index(),
        polars.DataFrame(frame.reset_index().to_dict("list")),
    ):
        result = entrain.cluster(graph)
        assert (list(result.names), list(result.labels)) == (NAMES, list(GROUPS))
    with pytest.raises(entrain.InputError, match="neighbors"):
        entrain.cluster(anndata.AnnData(np.ones((3, 2))))


def test_three_by_three_is_not_silently_edges():
    square = np.array([[0, 5, 0], [5, 0, 0], [0, 0, 0]])
    with pytest.warns(entrain.EntrainWarning, match="format='matrix'"):
        assert "3 x 3" in entrain.cluster(square).warnings[0]
    assert list(entrain.cluster(square, format="matrix").labels) == [0, 0, 1]
    assert len(entrain.cluster(square, format="edgelist").labels) == 6
    assert list(entrain.cluster(square / 10).labels) == [0, 0, 1]


@pytest.mark.parametrize("options", [{"transform": "distance"}, {"max_distance": 5}])
def test_distances_give_what_their_file_gives(tmp_path, options):
    np.savetxt(tmp_path / "g", DISTANCES)
    wanted = entrain.cluster(tmp_path / "g", **options)
    ends = np.triu_indices(12, 1)
    for graph in (
        DISTANCES,
        np.triu(DISTANCES),
        (*ends, DISTANCES[ends]),
        scipy.sparse.coo_array((DISTANCES[ends], ends), (12, 12)),
    ):
        result = entrain.cluster(graph, **options)
        assert (list(result.labels), result.scores) == (list(wanted.labels), pytest.approx(wanted.scores))
    with pytest.warns(entrain.EntrainWarning, match="transform='distance'"):
        entrain.cluster(DISTANCES)


def test_an_infinite_weight_is_capped():
    with pytest.raises(entrain.InputError, match="max_weight="):
        entrain.cluster([(0, 1, np.inf)])
    assert entrain.cluster([(0, 1, np.inf)], max_weight=9).clusters == 1


@pytest.mark.filterwarnings("ignore")
def test_the_estimator_passes_the_checks_of_scikit_learn():
    not_affinities = {"check_clustering": "it fits points, not their affinities"}
    check_estimator(entrain.GraphClustering(), expected_failed_checks=not_affinities)
