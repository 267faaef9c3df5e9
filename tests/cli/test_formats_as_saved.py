"""Files as people save them give the clean file's graph, or a message that names the cause and the remedy."""

import csv
import gzip
import io
import json
import random
import resource

import pytest

HEADER = ["Source", "Target", "Weight"]
ROWS = [["José", "Bob Lee", "1.5"], ["Bob Lee", "Carl", "2000.25"], ["Carl", "José", "3"], ["Carl", "Dan", "0.125"]]
DRAWN = "Bob Lee-Carl:2000.25 Bob Lee-José:1.5 Carl-Dan:0.125 Carl-José:3"


def saved(rows, rng, titled):
    """In a dialect picked at random."""
    delimiter = rng.choice(",;\t|")
    if delimiter != "," and rng.random() < 0.5:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if rng.random() < 0.3:
        rows = [[f" {cell} " for cell in row] for row in rows]
    if rng.random() < 0.3:
        rows = [[*row, ""] for row in rows]
    rows = [*rows[:2], rng.choice([[], [""] * 3]), *rows[2:], *[[""] * 3] * rng.randrange(3)]
    if titled:
        rows = rng.choice([[], [["Our data, spring 2024"], []], [["Exported by", "Ann"], ["Study 7"]]]) + rows
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(
        rows
    )
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]))


def test_any_dialect_of_an_edge_table(read):
    for seed in range(80):
        rng = random.Random(seed)
        rows = ROWS
        if has_header := seed % 4 > 0:
            order = rng.sample(range(4), 4)
            rows = [
                [rng.choice([str.upper, str.lower])(name) for name in [*HEADER, "Note"]],
                *([*r, "x"] for r in ROWS),
            ]
            rows = [[row[at] for at in order if at < 3 or seed % 2] for row in rows]
        content = saved(rows, rng, has_header)
        assert read(content).drawn == DRAWN, content


def test_any_dialect_of_a_truth(entrain, tmp_path):
    (tmp_path / "g").write_text("".join("\t".join(row) + "\n" for row in ROWS))
    (tmp_path / "found").write_text("node\tcluster\toutlier\nJosé\t0\t0\nBob Lee\t0\t0\nCarl\t1\t0\nDan\t1\t1\n")
    labels = [["José", "a b"], ["Bob Lee", "a b"], ["Carl", "c"], ["Dan", "c"]]
    forms = [
        labels,
        [["Gene", "Family"], *labels],
        [["CLASS", "Notes", "Name"], *([label, "x", name] for name, label in labels)],
        [["Id", "Label", "modularity_class"], *([name, name.upper(), label] for name, label in labels)],
        [row[::-1] for row in labels],
        [["José", "Bob Lee"], ["Carl", "Dan"]],
    ]
    for seed in range(60):
        (tmp_path / "truth").write_bytes(content := saved(forms[seed % 6], random.Random(seed), seed % 6 in (1, 2, 3)))
        found = json.loads(entrain("score", "g", "found", "--truth", "truth", "--json").stdout)
        assert (found["ari"], found["truth"]["nodes_compared"], found["truth"]["unmatched_names"]) == (1, 4, 0), content

    (tmp_path / "truth").write_text("Who,Team,City\nJosé,1,x\nBob Lee,1,y\nCarl,2,x\nDan,2,y\n")
    assert "--label-column" in entrain("score", "g", "found", "--truth", "truth", code=2).stderr
    for column, ari in ("team", 1), (3, -0.5):
        found = entrain("score", "g", "found", "--truth", "truth", "--label-column", column, "--json")
        assert json.loads(found.stdout)["ari"] == pytest.approx(ari)


@pytest.mark.parametrize(
    ("content", "flags", "wanted"),
    [
        ("sep=;\na,1;b,2\n", "", "a,1-b,2:1"),
        ("1,1 1,2\n1,2 2,2\n", "", "1,1-1,2:1 1,2-2,2:1"),
        ("Node 1,Node 2,5\nNode 2,Node 3,6\n", "", "Node 1-Node 2:5 Node 2-Node 3:6"),
        ("a b 1,5\nb c 2,5\n", "", "a-b:1.5 b-c:2.5"),
        ("a, b, 1\nb, c, 2\n", "", "a-b:1 b-c:2"),
        ("a;b;1.234,5\nb;c;1\xa0000\n", "", "a-b:1234.5 b-c:1000"),
        ("a\tb\t1,234\n", "--decimal point", "a-b:1234"),
        ("Source,Target\nTarget,Source Inc\nSource,Target\n#tag,Target\n", "", "#tag-Target:1 Source Inc-Target:1"),
        ("source,target,year\na,b,1999\n", "", "a-b:1"),
        (",u,v,w\n0,7,8,2\n1,8,9,3\n", "", "7-8:2 8-9:3"),
        ("id,u,v\n0,7,8\n1,8,9\n", "", "7-8:1 8-9:1"),
        ('"V1" "V2"\n"1" 7 8\n"2" 8 9\n', "", "7-8:1 8-9:1"),
        ("TF,target gene,source\na,b,db\n", "", "a-b:1"),
        ("Year,Seller,Buyer,Tons\n1999,a,b,4\n",
         "--source-column seller --target-column 3 --weight-column tons", "a-b:4"),
        ("My network of friends\n1 2\n2 3\n", "", "1-2:1 2-3:1"),
        ("Karate club 1977\n\n" + "1 2 3\n" * 6, "", "1-2:3"),
        ("From STRING\n#node1\tnode2\tfusion\tcombined_score\na\tb\t0\t0.5\n", "", "a-b:0.5"),
        ('"SUID";"Length";"name"\n"1";"4,5";"a (pp) b"\n"2";"5,5";"b (pp) c"\n',
         "--weight-column length", "a-b:4.5 b-c:5.5"),
        ("sp|P1|X sp|P2|Y\nsp|P3|Z sp|P4|W\n", "", "sp|P1|X-sp|P2|Y:1 sp|P3|Z-sp|P4|W:1"),
        ("é\tb \t 2\textra\n", "--format mcl-abc", "b -é:2"),
        ("Person,Friend\nann,bob\n", "", "ann-bob:1"),
        ("id,1,2,3\n1,0,1,0\n2,1,0,2\n3,0,2,0\n", "", "1-2:1 2-3:2"),
        ("A\tphos\tB\nB\tubiq\tC\n", "", "A-B:1 B-C:1"),
        ("Friends\n\na\tb\n", "", "a-b:1"),
        ("a b\n\nc d\nfrom to\n", "", "a-b:1 c-d:1 from-to:1"),
        ('"a\tb\nc\t5" disk\n', "", '"a-b:1 5" disk-c:1'),
        ("ecoli|1 bsub|551\necoli|2 bsub|7\n", "", "bsub|551-ecoli|1:1 bsub|7-ecoli|2:1"),
        ("Actor 290,Movie 295\nActor 1,Movie 6\n", "", "Actor 1-Movie 6:1 Actor 290-Movie 295:1"),
        ("Student 1;Course 7\nStudent 2;Course 7\n", "", "Course 7-Student 1:1 Course 7-Student 2:1"),
        ("77,133 1,25 2\n139,231 98,42 1\n", "", "1,25-77,133:2 139,231-98,42:1"),
        ("ann,Movie 12,5\nbob,Movie 13,4\n", "", "Movie 12-ann:5 Movie 13-bob:4"),
        (",0,1,2\n0,a,b,1\n1,b,c,2\n", "", "a-b:1 b-c:2"),
        (",0,1,2\n0,10,11,0.5\n1,11,12,2\n", "", "10-11:0.5 11-12:2"),
        ("0,1,2\na,b,1\nb,c,2\n", "", "a-b:1 b-c:2"),
        ("0,1\na,b\nb,c\n", "", "a-b:1 b-c:1"),
        ("0,1,2\n1,2,3\n", "", "0-1:2 1-2:3"),
        ("column0,column1,column2\na,b,3\nb,c,2\n", "", "a-b:3 b-c:2"),
        ("Source,Target\n#Me Too,b\n# a remark, too\nb,c\n", "", "#Me Too-b:1 b-c:1"),
        ("#Saved by Ann, Bob, and Carl\na,b\nb,c\n", "", "a-b:1 b-c:1"),
        ("Source\tTarget\n#Me Too\tb\n", "--format tsv", "#Me Too-b:1"),
        ("#tag\tb\na\tb\n", "--format tsv", "#tag-b:1 a-b:1"),
        ("Drug,Target,Source\nasp,COX1,DrugBank\n", "--source-column drug", "COX1-asp:1"),
        ("Id,Person,Friend\n1,a,b\n2,b,c\n3,c,a\n", "", "a-b:1 a-c:1 b-c:1"),
        ("No,Person,Friend\n1,a,b\n2,b,c\n3,c,a\n", "", "a-b:1 a-c:1 b-c:1"),
        ("id,friend,weight\n1,2,5\n2,3,6\n3,1,7\n", "", "1-2:5 1-3:7 2-3:6"),
        ("SYMBOL_A\tSYMBOL_B\tPUBMED_ID\na\tb\t123456\n", "", "a-b:1"),
        ("source,target,edgeType\na,b,2\n", "", "a-b:1"),
        ("source,target,lipid\na,b,2\n", "", "a-b:2"),
        ("source target\ntarget sink\nsource sink\n", "", "sink-source:1 sink-target:1 source-target:1"),
        ("source target\na b\nsource target\nb c\n", "", "a-b:1 b-c:1"),
        ("# gene1 gene2 interaction\na b 10\nb c 1\n", "", "a-b:10 b-c:1"),
        ("gene1 gene2 interaction\na b 10\nb c 1\n", "", "a-b:10 b-c:1"),
        ("# node1 node2 time\na b 10\n", "", "a-b:10"),
        ("[[a]] [[b]] 1\n[[b]] [[c]] 2\n", "", "[[a]]-[[b]]:1 [[b]]-[[c]]:2"),
        ("Иван Пётр\n".encode("cp1251"), "--encoding cp1251", "Иван-Пётр:1"),
    ],
)  # fmt: skip
def test_what_could_be_misread(read, content, flags, wanted):
    assert read(content, *flags.split()).drawn == wanted


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Hero,Villain\na,b\nb,c\n", "g:1: read 'Hero,Villain' as an edge"),
        ("4 6\n1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n", "g:1: read '4 6' as an edge"),
        ("a\tb\n#tag\tb\n", "g:2: took 1 line starting with '#' for comments"),
        ("Source\tTarget\n#Me Too\tb\nb\tc\n", "g:2: took 1 line starting with '#' for comments"),
        ("#tag\tb\na\tb\n", "for a comment; if it is an edge, give --format tsv"),
        ("0,1,2\n1,2,3\n", "g:1: read '0,1,2' as an edge"),
        ("Source Target\nWalmart Target\n", "g:1: read 'Source Target' as an edge"),
        ("# node1 node2 time\na b 10\n", "'time' is the weight"),
        ("source,target,edge_type\na,b,2\n", "'edge_type' holds numbers"),
        *((f"from,to,{name}\na,b,0.01\n", "--transform neg-log10") for name in ("p-value", "evalue", "padj", "FDR")),
        ("source,target,kind,papers\na,b,x,3\n", "'papers' holds numbers"),
        ("source,target,weight\na,b,2\nb,c\n", "no weight for 1 edge"),
        ("Jos\u00e9 a\nJose\u0301 b\n", "may be two nodes"),
        ("Иван Пётр\n".encode("cp1251"), "--encoding"),
    ],
)
def test_a_guess_gets_a_warning(read, content, warning):
    assert warning in read(content).log


def test_quoted_line_breaks_across_blocks(entrain, tmp_path):
    rows = "".join(f'"{n}\n""x""\n\n","{n + 1}\n""x""\n\n",1\n' for n in range(60000))
    (tmp_path / "g").write_text("source,target,weight\n" + rows)
    found = json.loads(entrain("info", "g", "--json").stdout)
    assert (found["nodes"], found["edges"], found["components"]) == (60001, 60000, 1)
    (tmp_path / "g").write_text("source,target,weight\n" + rows + 'a,"b,1\nc,d,1\n')
    assert "g:420002: a quote opens" in entrain("info", "g", code=2).stderr


ENTITY = '<?xml version="1.0"?>\n<!DOCTYPE graphml [<!ENTITY e SYSTEM "other.txt">]>\n<graphml>&e;</graphml>'
REFUSALS = {
    "thousands": ("a\tb\t1,234\n", "g:1", "--decimal"),
    "points": ("a;b;1.234\nb;c;56\n", "g:1", "--decimal"),
    "delimiter": ("a,b c\nd,e f\n", "g:1", "--delimiter"),
    "small square": ("0 1 1\n1 0 1\n1 1 0\n", "g:1", "--format matrix"),
    "unknown columns": ("Year,Seller,Buyer,Tons\n1999,a,b,4\n", "g:1", "--source-column"),
    "pipes in names": ("ecoli|thrA bsub|551\necoli|thrB bsub|7\n", "g:1", "--delimiter"),
    "source of the data": ("Drug,Target,Source\nasp,COX1,DrugBank\nibu,COX2,ChEMBL\n", "g:1", "--source-column"),
    "numbered rows": ("Id,Person,Friend\n1,10,20\n2,20,30\n3,30,10\n4,10,40\n", "g:1", "--source-column"),
    "dated rows": ("Year,Seller,Buyer\n1999,a,b\n1999,c,d\n", "g:1", "--source-column"),
    "json": ('[["a]] x", "b"], ["b", "c"]]\n', "g", "JSON"),
    "json lines": ('{"from": 1, "to": 2}\n{"from": 2, "to": 3}\n', "g", "JSON"),
    "two weights": ("from,to,score,confidence\na,b,1,2\n", "g:1", "--weight-column"),
    "bare decimal comma": ("source,target,weight\na,b,1,5\n", "g:2", "quotes"),
    "total": ("source,target,weight\na,b,1\nTotal,,1\n", "g:3", "two node names"),
    "first source missing": (",b,1.5\na,c,2\nb,c,1\n", "g:1", "two node names"),
    "first number missing": ("# friends\n\t2\n1\t3\n3\t2\n", "g:2", "two node names"),
    "node table": ("Id,Label\n1,a\n2,b\n", "g:1", "table of nodes"),
    "short matrix": (",a,b,c,d\na,0,1,0,0\nb,1,0,0,0\n", "g:3", "truncated"),
    "matrix with a total": (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n", "g:5", "more rows"),
    "matrix with a word": (",a,b,c\na,0,1,0\nb,n/a,0,1\nc,0,1,0\n", "g:3", "'n/a'"),
    "two-mode matrix": (",s1,s2,s3,s4\nx,0,1,0,2\ny,1,0,1,2\n", "g:1", "--source-column"),
    "one column of nodes": ("Source,Weight\na,1\nb,2\n", "g:1", "one column"),
    "four timed edges": ("1 2 5 100\n2 3 1 101\n3 4 1 102\n4 1 1 103\n", "g:1", "--weight-column"),
    "short mtx": ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "g:3", "truncated"),
    "oblong mtx": ("%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "g:2", "square"),
    "short gml": ("graph [\nnode [ id 1 ]\nnode [", "g:3", "truncated"),
    "lost node": ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "g:3", "'2'"),
    "dynamic": ("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "g:1", "--weight-column none"),
    "dot": ("graph G {\na -- b\n}\n", "g", "DOT"),
    "huge mtx": ("%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n", "g:2", "limit"),
    "huge pajek": ("*Vertices 2000000000\n", "g:1", "limit"),
    "huge metis": ("2000000000 3\n2 3 4 5\n1\n1\n", "g:1", "limit"),
    "deep gml": ("graph [ " + "a [ " * 2000, "g:1", "limit"),
    "deep xml": ("<graphml>" + "<a>" * 2000, "g:1", "limit"),
    "wide": ("a," * 1_000_001 + "a\n", "g:1", "limit"),
    "attribute list": (
        "<!DOCTYPE graphml [<!ATTLIST node" + "".join(f" a{n} CDATA 'x'" for n in range(50_000)) + ">]>",
        "g:1",
        "limit",
    ),
    "layers": ("*Intra\n1 1 2\n2 1 3\n", "g:1", "layers"),
    "from 0 and to the count": ("*Vertices 2\n*Edges\n0 1\n1 2\n", "g:4", "one too many"),
    "short dimacs": ("p edge 4 5\ne 1 2\n", "g", "truncated"),
    "huge dimacs": ("p edge 2000000000 1\ne 1 2\n", "g:1", "limit"),
    "entity": (ENTITY, "g:2", "entities are not read"),
}


def within_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("case", REFUSALS)
def test_refusals(entrain, tmp_path, case):
    content, place, remedy = REFUSALS[case]
    (tmp_path / "g").write_text(content)
    message = entrain("info", "g", code=2, preexec_fn=within_a_gigabyte).stderr
    assert f"{place}: " in message and remedy in message


@pytest.mark.parametrize("unit", [b"a", b"# a comment\n"])
def test_a_decompression_bomb_is_refused(entrain, tmp_path, unit):
    (tmp_path / "g").write_bytes(gzip.compress(unit * (4_000_000 // len(unit))) * 1000)
    assert "past the limit" in entrain("info", "g", code=2).stderr
