"""Every kind of graph in memory must give what the command gives for the same graph in a file."""

import igraph
import networkx
import numpy as np
import pandas
import pytest
import scipy.sparse
from entrain import EntrainWarning, InputError, ResourceError, cluster

FACTS = ("nodes", "edges", "modularity", "iterations")


def random_edges(seed, nodes=90):
    """Planted groups, with loops and repeats. The first edges bring in the nodes in order, as a file needs."""
    rng = np.random.default_rng(seed)
    sources = rng.integers(nodes, size=6 * nodes)
    inside = sources // 15 * 15 + rng.integers(15, size=len(sources))
    targets = np.where(rng.random(len(sources)) < 0.9, inside, rng.integers(nodes, size=len(sources)))
    sources, targets = np.r_[np.arange(0, nodes, 2), sources], np.r_[np.arange(1, nodes, 2), targets]
    return sources, targets, rng.integers(1, 64, len(sources)) / 64


def without_repeats(sources, targets, weights):
    kept = np.sort(np.unique(sources * len(sources) + targets, return_index=True)[1])
    return sources[kept], targets[kept], weights[kept]


def as_matrix(sources, targets, weights):
    return scipy.sparse.coo_array((weights, (sources, targets)), shape=(90, 90))


def as_networkx(sources, targets, weights):
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(range(90))
    graph.add_weighted_edges_from(zip(sources, targets, weights, strict=True))
    return graph


FORMS = {
    "columns": lambda *edges: edges,
    "array": lambda *edges: np.column_stack(edges),
    "strings": lambda *edges: np.column_stack([column.astype(str) for column in edges]),
    "list": lambda *edges: list(zip(*edges, strict=True)),
    "table": lambda s, t, w: pandas.DataFrame({"weight": w, "a": s, "b": t, "note": "x"}),
    "networkx": as_networkx,
    "igraph": lambda s, t, w: igraph.Graph(np.c_[s, t].tolist(), directed=True, edge_attrs={"weight": w}),
    **{form: lambda *edges, form=form: as_matrix(*edges).asformat(form) for form in ("coo", "csr", "csc", "lil")},
}
READINGS = [
    {},
    {"min_weight": 0.5},
    {"transform": "neg-log10", "min_weight": 0.1},
    {"weight_column": "none"},
    {"min_weight": 0.9, "largest_component": True},
    {"max_neighbours": 1000},
    {"repeats": "sum"},
    {"repeats": "min"},
    {"direction": "directed", "method": "mcl"},
]


@pytest.mark.parametrize("seed", range(len(READINGS)))
def test_every_form_gives_the_commands_clusters(entrain, tmp_path, seed):
    options, edges = READINGS[seed], without_repeats(*random_edges(seed))
    (tmp_path / "g").write_text("".join(f"{a}\t{b}\t{w}\n" for a, b, w in zip(*edges, strict=True)))
    flags = [f"--{name.replace('_', '-')}" + f"={value}" * (value is not True) for name, value in options.items()]
    wanted = [line.split("\t") for line in entrain("cluster", "g", *flags).stdout.splitlines()[1:]]
    facts = cluster(tmp_path / "g", **options).summary

    for form, make in {**FORMS, "path": lambda *_: tmp_path / "g"}.items():
        result = cluster(make(*edges), **options)
        assert [[str(name), str(label)] for name, label in zip(result.names, result.labels, strict=True)] == wanted, (
            form
        )
        assert [result.summary[key] for key in FACTS] == [facts[key] for key in FACTS], form


@pytest.mark.parametrize("change", ["nothing", "one weight", "one entry", "loops and zeros"])
def test_a_matrix_is_taken_as_it_is_only_if_symmetric(change):
    upper = scipy.sparse.triu(scipy.sparse.random(3000, 3000, 0.002, random_state=1), 1)
    matrix = (upper + upper.T).tocsr()
    if change == "loops and zeros":
        matrix = (matrix + scipy.sparse.identity(3000)).tocsr()
        matrix.data[matrix.data < 0.2] = 0
    elif change != "nothing":
        matrix.data[-7] = 50 if change == "one weight" else 0
    edges = matrix.maximum(matrix.T).tocoo()
    edges.eliminate_zeros()
    found, wanted = cluster(matrix), cluster((np.r_[edges.row, 2999], np.r_[edges.col, 2999], np.r_[edges.data, 1]))
    assert np.array_equal(found.labels, wanted.labels)
    assert found.scores == wanted.scores


def test_a_matrixs_duplicates_add_up_and_it_is_left_as_it_was():
    matrix = scipy.sparse.csr_matrix(([1, 3, 2], [2, 1, 2], [0, 3, 3, 3]), shape=(3, 3))
    assert cluster(matrix, min_weight=3).summary["edges"] == 2
    assert matrix.indices.tolist() == [2, 1, 2]


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, np.float32, np.longdouble])
def test_any_real_type_and_index_width(dtype):
    matrix = networkx.to_scipy_sparse_array(networkx.barbell_graph(5, 0), dtype=dtype)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    matrix.data.flags.writeable = False
    assert cluster(matrix, method="mcl").labels.tolist() == [0] * 5 + [1] * 5


def test_names_stay_the_callers_objects_and_isolated_nodes_are_kept():
    graph = networkx.Graph([((0, 1), "1"), ("1", 1)])
    graph.add_node(frozenset("x"))
    result = cluster(graph, method="mcl")
    assert result.names.tolist() == [(0, 1), "1", 1, frozenset("x")]
    assert result.labels.tolist() == [0, 0, 0, 1]
    assert cluster(np.array([[0, 3]]), method="mcl").labels.tolist() == [0, 1, 2, 0]
    assert cluster(scipy.sparse.csr_array((2, 2))).labels.tolist() == [0, 1]
    assert cluster(igraph.Graph.TupleList([("x", "y")])).names.tolist() == ["x", "y"]
    assert cluster(pandas.DataFrame({"a": [10**15], "b": [-4]})).names.tolist() == [10**15, -4]


def test_an_undirected_graph_has_no_direction_to_keep():
    graph = networkx.karate_club_graph()
    assert cluster(graph, method="mcl", direction="directed").scores == cluster(graph, method="mcl").scores


def test_a_tables_columns_go_by_label_or_count_from_one():
    table = pandas.DataFrame({"id": [7, 8], "x": ["a", "b"], "y": ["b", "c"], "score": [1, 5]})
    for columns in (("x", "y", "score"), (2, 3, 4)):
        options = dict(zip(("source_column", "target_column", "weight_column"), columns, strict=True))
        result = cluster(table, min_weight=2, **options)
        assert (result.names.tolist(), result.summary["edges"]) == (["a", "b", "c"], 1)


@pytest.mark.parametrize("index", ["Unnamed: 0", "index"])
@pytest.mark.parametrize("ends", [("u", "v"), ("source", "target")])
def test_a_saved_index_is_neither_a_node_nor_the_weight(index, ends):
    result = cluster(pandas.DataFrame({index: [0, 1], ends[0]: [7, 8], ends[1]: [8, 9]}), min_weight=1)
    assert (result.names.tolist(), result.summary["edges"]) == ([7, 8, 9], 2)


@pytest.mark.parametrize(
    "text",
    [
        "protein1,protein2,weight,source\nA,B,2,biogrid\nB,C,1,intact\nD,E,1,intact\n",
        "source,target\n1,2\n2,3\n3,1\n1,X\n",
        "id,node1,node2,weight\n0,a,b,1\n1,b,c,2\n",
        "target,source\na,b\nb,c\n",
    ],
)
def test_a_frame_is_read_as_its_file_is(tmp_path, text):
    (path := tmp_path / "edges.csv").write_text(text)
    assert cluster(pandas.read_csv(path)).to_frame().equals(cluster(path).to_frame())


@pytest.mark.parametrize(
    ("labels", "option"),
    [
        (["id", "source", "target"], "weight_column"),
        (["Source", "Target", "timestamp"], "weight_column"),
        (["Drug", "Target", "weight", "Source"], "source_column"),
    ],
)
def test_a_doubtful_column_must_be_chosen(labels, option):
    with pytest.raises(InputError, match=option):
        cluster(pandas.DataFrame(np.arange(2 * len(labels)).reshape(2, -1), columns=labels))


def test_the_padding_of_a_block_matrix_is_no_edge():
    matrix = scipy.sparse.coo_array(([1e-9, 1e-9], ([0, 2], [1, 3])), shape=(4, 4)).tobsr((4, 4))
    assert cluster(matrix, transform="neg-log10").summary["edges"] == 2


def test_repeated_and_missing_names_are_refused():
    with pytest.raises(InputError, match="two nodes have the same"):
        cluster(networkx.karate_club_graph(), node_names="club")
    with pytest.raises(InputError, match="missing node"):
        cluster(tuple(pandas.Series(ends, dtype="string") for ends in (["a", None], ["b", "c"])))


def test_raw_e_values_get_a_warning_at_the_callers_line():
    with pytest.warns(EntrainWarning, match="transform='neg-log10'") as caught:
        cluster([("a", "b", 1e-30), ("b", "c", 1e-20)])
    assert caught[0].filename == __file__


def test_a_shape_that_cannot_fit_is_refused_before_anything_is_allocated(monkeypatch):
    monkeypatch.setattr("entrain._core.available_memory_bytes", lambda: 1 << 30)
    with pytest.raises(ResourceError, match="1,000,000,000 nodes"):
        cluster(scipy.sparse.coo_array((10**9, 10**9)))


def with_a_wild_index():
    matrix = scipy.sparse.csr_array(np.ones((2, 2)))
    matrix.indices[3] = 77
    return matrix


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([], {}, "empty"),
        (networkx.Graph(), {}, "empty"),
        (scipy.sparse.csr_array((2, 3)), {}, r"square.*\(2, 3\)"),
        (scipy.sparse.csr_array([[0, 1], [-2, 0]]), {}, "joins 1 and 0: the weight -2 is negative; min_weight=0"),
        (scipy.sparse.csr_array([[0, 1j], [0, 0]]), {}, "real numbers"),
        (with_a_wild_index(), {}, "out of range"),
        (np.ones((5, 4)), {}, "square, or has 2 or 3 columns"),
        (np.array([[0.5, 1]]), {}, "whole numbers"),
        (np.array([[0, -1]]), {}, "node -1"),
        (np.array([[0, 1_900_000_000]]), {}, "If they are names"),
        (([0, 1], [1]), {}, "equally long"),
        ([("a", "b"), ("b", "c", 1)], {}, "a list must hold edges"),
        ([("a", None)], {}, "missing node"),
        ([("a", "b", float("nan"))], {}, "joins a and b: the weight nan is not a finite"),
        ([("a", "b", 1e39)], {}, "3.4e38"),
        ([("a", "b", "heavy")], {}, "not a number"),
        ([("a", "b", 5)], {"transform": "neg-log10"}, "above 1"),
        ([("a", "b")], {"transform": "neg-log10"}, "no weights"),
        ([("a", "b")], {"header": "yes"}, "header doesn't apply"),
        ([("a", "b", 1)], {"weight_column": "w"}, "can only be 'none'"),
        (pandas.DataFrame({"a": ["x", None], "b": ["y", "z"]}), {}, "row 1 .* missing node"),
        (pandas.DataFrame({"a": [1], "b": [2], "c": [3], "d": [4]}), {}, r"\['c', 'd'\].*weight_column"),
        (pandas.DataFrame({"a": [1], "b": [2]}), {"weight_column": "w"}, r"columns are \['a', 'b'\]"),
        (pandas.DataFrame({"a": [1]}), {}, "two columns"),
        (networkx.path_graph(3), {"weight_column": "score"}, "no edge has"),
    ],
)
def test_bad_graphs_are_refused_with_the_cause(graph, options, message):
    with pytest.raises(InputError, match=message):
        cluster(graph, **options)
