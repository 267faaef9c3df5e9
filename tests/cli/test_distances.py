"""Distances, and the formats that they come in."""

import bz2
import io
import json
import lzma
import zipfile

import numpy as np
import pytest
import scipy.sparse
from sklearn.metrics import adjusted_rand_score

NAMES = [f"s{at}" for at in range(12)]
GROUPS = np.arange(12) // 4
NOISE = np.triu(np.random.default_rng(1).integers(1, 10, (12, 12)), 1)
DISTANCES = np.where(GROUPS[:, None] == GROUPS, NOISE + NOISE.T, 1900 + NOISE + NOISE.T)
DISTANCES[0, 1] = DISTANCES[1, 0] = 0


def rows(part, gap="\t"):
    return "".join(gap.join([NAMES[at], *map(str, part(DISTANCES[at], at))]) + "\n" for at in range(12))


def wrapped(row, at):
    return [*row[:7], "\n ", *row[7:]]


def archive(matrix, **options):
    content = io.BytesIO()
    scipy.sparse.save_npz(content, matrix, **options)
    return content.getvalue()


HEADER = "\t".join(["", *NAMES]) + "\n"
EVERY_PAIR = np.nonzero(1 - np.eye(12))
LAYOUTS = {
    "pairs": "".join(f"s{a}\ts{b}\t{DISTANCES[a, b]}\n" for a in range(12) for b in range(12)),
    "pairs once": "".join(f"s{a}\ts{b}\t{DISTANCES[a, b]}\n" for a in range(12) for b in range(a)),
    "square": HEADER + rows(lambda row, at: row),
    "phylip": "12\n" + rows(lambda row, at: row, " "),
    "phylip, wrapped": "   12\n" + rows(wrapped, " "),
    "phylip, lower": "\t12\n" + rows(lambda row, at: row[:at]),
    "phylip, lower with diagonal": "12\n" + rows(lambda row, at: row[: at + 1]),
    "phylip, upper": "12\n" + rows(lambda row, at: row[at + 1 :]),
}
FILLED = {
    "upper, filled with zeros": HEADER + rows(lambda row, at: row * (np.arange(12) > at)),
    "lower, filled with NA": HEADER + rows(lambda row, at: [*row[: at + 1], *["NA"] * (11 - at)]),
}


@pytest.mark.parametrize("layout", LAYOUTS | FILLED)
def test_a_cut_keeps_the_near_pairs_and_the_nearest_is_heaviest(read, layout):
    got = read((LAYOUTS | FILLED)[layout], "--max-distance", 20)
    near = {
        frozenset((NAMES[a], NAMES[b])): DISTANCES[a, b] for a, b in zip(*EVERY_PAIR, strict=True) if a // 4 == b // 4
    }
    assert got.edges == pytest.approx({pair: 1 - 0.999 * distance / 20 for pair, distance in near.items()})
    assert (got.info["transform"], got.info["warnings"], got.info["nodes"]) == ("distance", [], 12)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_distances_are_doubted_until_the_transform_is_given(read, layout):
    assert "add --transform distance" in read(LAYOUTS[layout]).info["warnings"][0]
    assert read(LAYOUTS[layout], "--transform", "none").info["warnings"] == []
    got = read(LAYOUTS[layout], "--transform", "distance")
    reach = np.sort([np.sort(row[row > 0])[2] for row in DISTANCES])[6]
    for a, b in zip(*EVERY_PAIR, strict=True):
        assert got.edges[frozenset((NAMES[a], NAMES[b]))] == pytest.approx(
            1 / (1 + (DISTANCES[a, b] / reach) ** 2), 1e-5
        )
    assert adjusted_rand_score([int(name[1:]) // 4 for name in got.names], got.graph.vs["cluster"]) == 1


def test_similarities_in_phylip_are_not_doubted(read):
    got = read("12\n" + rows(lambda row, at: 100 - row[:at] / 100), "--min-weight", 95)
    assert (got.info["format"], got.info["edges"], got.info["warnings"]) == ("phylip", 18, [])


def test_a_wide_matrix_is_cut_in_little_memory(entrain, tmp_path):
    size = 3000
    with open(tmp_path / "g", "w") as file:
        file.write("\t".join(["id", *(f"n{at}" for at in range(size))]) + "\n")
        for at in range(size):
            first = at // 10 * 10
            file.write(f"n{at}" + "\t900" * first + "\t0" * 10 + "\t900" * (size - first - 10) + "\n")
    entrain("cluster", "g", "--max-distance", 0, "--memory", "30M", "-o", "out", "--summary", "summary")
    summary = json.loads((tmp_path / "summary").read_text())
    assert (summary["edges"], summary["clusters"]) == (size // 10 * 45, size // 10)


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("a b -1\n", ["--transform", "distance"], "g:1: the distance '-1' is negative"),
        ("a b\n", ["--max-distance", 1], "has no distance"),
        ("a b 1\n", ["--max-distance", 1, "--transform", "neg-log10"], "leave out --transform"),
        (LAYOUTS["phylip, lower"][:-30], [], "truncated"),
        (LAYOUTS["phylip, lower"].replace("s9", "s8"), [], "g:11: two rows are named 's8'"),
        (LAYOUTS["phylip"].replace("s9 ", "s9 1 "), [], "g:11: the row has too many entries"),
        (archive(scipy.sparse.csr_array(np.ones((2, 3)))), [], "not square"),
        (archive(scipy.sparse.dia_array(np.eye(3))), [], "tocsr()"),
        (archive(scipy.sparse.csr_array(np.eye(3)))[:-40], [], "damaged"),
        (lzma.compress(b"a b\n" * 99)[:-9], [], "xz data is truncated"),
        (bz2.compress(b"a b\n" * 99)[:-9], [], "bzip2 data is truncated"),
    ],
)
def test_a_fault_is_named(entrain, tmp_path, content, flags, cause):
    (tmp_path / "g").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert cause in entrain("cluster", "g", *flags, code=2).stderr


@pytest.mark.parametrize("kind", ["csr", "csc", "coo"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int64, bool])
def test_npz_is_read_as_scipy_reads_it(read, kind, dtype):
    ends = np.random.default_rng(2).integers(0, 9, (2, 40))
    matrix = scipy.sparse.coo_array((np.arange(40).astype(dtype), ends), shape=(10, 10))
    matrix = (matrix.tocsr() if dtype is bool else matrix).asformat(kind)
    dense = np.maximum(matrix.toarray(), matrix.toarray().T)
    got = read(archive(matrix, compressed=dtype != np.int64), "--transform", "none")
    assert got.names == list("0123456789")
    assert got.edges == {
        frozenset((str(a), str(b))): dense[a, b] for a, b in zip(*np.triu(dense, 1).nonzero(), strict=True)
    }


def test_an_npz_that_swells_is_refused(entrain, tmp_path):
    with zipfile.ZipFile(tmp_path / "g", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("shape.npy", bytes(300 << 20))
    assert "expands past the limit" in entrain("info", "g", code=2).stderr


@pytest.mark.parametrize("packer", [lzma, bz2])
def test_joined_streams_are_read_whole(read, packer):
    assert read(packer.compress(b"a b 2\n") + packer.compress(b"b c 3\n")).drawn == "a-b:2 b-c:3"


def test_neo4j_rows_without_ends_are_nodes(read):
    content = '"_id","_labels","name","_start","_end","_type","weight"\n'
    content += "".join(f'"{at}",":P","p{at}",,,,\n' for at in range(3)) + ',,,"0","1","KNOWS","0.5"\n'
    assert read(content).drawn == "0-1:0.5 2"
