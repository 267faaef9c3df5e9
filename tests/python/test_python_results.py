"""The result, score() and the estimator."""

import json
import pickle

import igraph
import networkx
import numpy as np
import pandas
import pytest
from entrain import GraphClustering, InputError, cluster, score
from entrain._options import OPTIONS
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsTransformer, kneighbors_graph
from sklearn.pipeline import make_pipeline

from bench.graphs import ROOT

EXAMPLES = ROOT / "examples"
METHODS = OPTIONS["method"].choices


@pytest.mark.parametrize("method", METHODS)
def test_the_frame_and_the_files_are_the_commands(entrain, karate, tmp_path, capfd, method):
    entrain("cluster", karate, "-m", method, "-o", "wanted")
    frame = cluster(karate, method=method).to_frame()
    assert capfd.readouterr() == ("", "")
    assert frame.astype(int).to_csv(sep="\t", index=False) == (tmp_path / "wanted").read_text()

    result = cluster(karate, method=method, output=tmp_path / "found", summary=tmp_path / "summary")
    assert (tmp_path / "found").read_text() == (tmp_path / "wanted").read_text()
    assert json.loads((tmp_path / "summary").read_text()) == result.summary


@pytest.mark.parametrize(("inflation", "typed"), [("auto", "auto"), ([1.4, 2, 6], "1.4,2,6")])
def test_a_sweep_gives_the_preferred_run(entrain, karate, tmp_path, inflation, typed):
    entrain("cluster", karate, "-m", "mcl", "-I", typed, "--summary", "summary")
    wanted, result = json.loads((tmp_path / "summary").read_text()), cluster(karate, method="mcl", inflation=inflation)
    assert (result.summary["options"]["inflation"], result.clusters, result.scores["modularity"]) == (
        wanted["options"]["inflation"],
        wanted["clusters"],
        wanted["modularity"],
    )


def test_the_default_has_nested_levels_and_takes_a_scale(entrain, generated):
    graph = generated("social", 3000)
    result = cluster(graph)
    written = json.loads(entrain("cluster", graph, "--output-format", "json").stdout)
    assert [level.tolist() for level in result.levels] == [level["labels"] for level in written["levels"]]
    assert len(result.levels) > 1
    assert result.levels[-1].tolist() == result.labels.tolist()
    assert cluster(graph, clusters=7).clusters == 7
    assert [run["resolution"] for run in cluster(graph, resolution=[1, 50]).summary["sweep"]["runs"]] == [1, 50]


@pytest.mark.parametrize("given", [{}, {"inflation": 2}, {"depth": 0}, {"balance": 0}, {"preset": "paper"}], ids=str)
def test_a_setting_of_the_former_default_still_selects_it(karate, given):
    results = cluster(karate, **given), GraphClustering(**given).fit(np.ones((4, 4))).result_
    assert {result.summary["method"] for result in results} == {"mlrmcl" if given else "flow-merge"}


def test_a_graph_in_memory_is_thinned():
    star = np.array([[0, leaf] for leaf in range(1, 10)])
    with pytest.warns(UserWarning, match="7 nodes"):
        result = cluster(star, max_neighbours=2)
    assert (result.summary["edges"], result.labels.tolist()) == (2, [0] * 10)


def test_the_report_is_written_and_never_over_the_graph(tmp_path):
    graph = tmp_path / "g"
    graph.write_text("Zoë\tb\nb\tc\n")
    result = cluster(graph)
    page = result.report(tmp_path / "page.html")
    assert page == (tmp_path / "page.html").read_text() and "<html" in page and "Zoë" in page
    with pytest.raises(InputError, match="overwrite"):
        result.report(graph)


def test_a_result_can_be_pickled(karate):
    result = cluster(karate)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_frame().equals(result.to_frame()) and (copy.scores, copy.summary) == (result.scores, result.summary)
    with pytest.raises(InputError, match="pickled"):
        copy.report()


def test_scores_agree_with_networkx_and_scikit_learn_however_the_groups_are_given():
    graph = networkx.les_miserables_graph()
    result = cluster(graph, method="mcl")
    truth = np.random.default_rng(1).integers(4, size=len(graph))
    groups = [set(result.names[result.labels == label]) for label in range(result.clusters)]
    by_name = dict(reversed(list(zip(result.names, result.labels, strict=True))))
    wanted = {
        "modularity": networkx.community.modularity(graph, groups),
        "ari": adjusted_rand_score(truth, result.labels),
        "ami": adjusted_mutual_info_score(truth, result.labels),
    }
    assert result.scores["modularity"] == pytest.approx(wanted["modularity"])
    forms = [result, result.labels, [f"c{label}" for label in result.labels], groups, by_name, pandas.Series(by_name)]
    forms += [result.to_frame()[::-1], igraph.Clustering(result.labels.tolist()), dict(enumerate(groups))]
    for clusters in forms:
        scores = score(graph, clusters, truth=truth)
        assert {key: scores[key] for key in wanted} == pytest.approx(wanted)


def test_label_column_chooses_from_a_table_of_truths(karate):
    frame = cluster(karate).to_frame()
    truth = frame.assign(cluster=0, side=frame["cluster"])
    assert [score(karate, frame, truth=truth, label_column=column)["ari"] for column in (None, "side", 3)] == [0, 1, 1]


def test_a_saved_index_is_not_taken_for_the_nodes(karate):
    result = cluster(karate)
    assert score(karate, result.to_frame().reset_index()) == score(karate, result)


def test_score_gives_the_commands_json_from_files_and_from_memory(entrain, tmp_path):
    graph, complexes = EXAMPLES / "interactions.csv", EXAMPLES / "complexes.txt"
    result = cluster(graph, weight_column="score", output=tmp_path / "found")
    printed = entrain("score", graph, "found", "--weight-column", "score", "--complexes", complexes, "--json").stdout
    wanted = json.loads(printed)
    assert score(graph, tmp_path / "found", weight_column="score", complexes=complexes) == wanted

    groups = [line.split() for line in complexes.read_text().splitlines()]
    scores = score(pandas.read_csv(graph), result, weight_column="score", complexes=groups)
    assert [scores[key] for key in ("modularity", "mmr", "ppv")] == [
        wanted[key] for key in ("modularity", "mmr", "ppv")
    ]


def test_groups_that_do_not_fit_are_reported(karate):
    with pytest.raises(InputError, match="2 labels for 34 nodes"):
        score(karate, [0, 1])
    with pytest.raises(InputError, match="no node of the graph"):
        score(karate, {"nobody": 1})
    with pytest.warns(UserWarning) as caught:
        scores = score(karate, {1: "a", 2: "a", 99: "b"})
    assert (scores["unmatched_names"], scores["nodes_without_cluster"], len(caught)) == (1, 32, 2)


@pytest.fixture
def blobs():
    return make_blobs(300, centers=[[0, 0], [20, 0], [0, 20]], random_state=0)


def test_the_estimator_finds_blobs_from_sparse_and_dense_affinities(blobs):
    points, truth = blobs
    for affinity in (kneighbors_graph(points, 40), rbf_kernel(points, gamma=0.02)):
        model = GraphClustering(method="mcl", inflation=1.6).fit(affinity)
        assert (model.n_clusters_, adjusted_rand_score(truth, model.labels_)) == (3, 1)
    assert np.array_equal(pickle.loads(pickle.dumps(model)).labels_, model.labels_)


def test_the_estimator_works_with_scikit_learns_tools(blobs):
    points, truth = blobs
    model = clone(GraphClustering(method="mcl").set_params(inflation=1.6))
    assert repr(model) == "GraphClustering(inflation=1.6, method='mcl')"
    pipeline = make_pipeline(KNeighborsTransformer(mode="connectivity", n_neighbors=40), model)
    assert adjusted_rand_score(truth, pipeline.fit_predict(points)) == 1

    everything = np.arange(len(points))
    search = GridSearchCV(
        model,
        {"inflation": [8, 1.6]},
        scoring=lambda fitted, _: fitted.result_.scores["modularity"],
        cv=[(everything, everything)],
    )
    assert search.fit(kneighbors_graph(points, 40)).best_params_ == {"inflation": 1.6}
    with pytest.raises(ValueError, match="square"):
        model.fit(points)


def test_a_graph_in_memory_takes_a_budget_a_checkpoint_and_a_report(tmp_path):
    graph = networkx.relabel_nodes(networkx.karate_club_graph(), {0: "<b>Hi"})
    wanted = cluster(graph, method="mcl").labels
    for _ in range(2):
        result = cluster(graph, method="mcl", memory="8G", checkpoint=tmp_path / "saved", report=tmp_path / "page")
        assert np.array_equal(result.labels, wanted) and any((tmp_path / "saved").iterdir())
    assert "<html" in (tmp_path / "page").read_text() and "<b>Hi" not in result.report()
