"""What pipelines rely on when they call mcl."""

import re

import pytest

from bench.graphs import ROOT
from bench.measure import parse_clusters

LINK = ROOT / "build" / "release" / "mcl-bin" / "mcl"


@pytest.fixture
def native(entrain, karate, tmp_path):
    entrain("-abc", karate, "--stream-mirror", "-o", "g.mci", "-write-tab", "g.tab", program="mcxload")
    return tmp_path / "g.mci"


def test_probes(entrain):
    helped = entrain("-h", program=LINK)
    assert "--abc" in helped.stdout
    assert helped.stderr == ""
    assert "usage" in entrain(program=LINK).stderr
    assert re.search(r"\d+-\d+", entrain("--version", program=LINK).stdout.splitlines()[0])


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "-I 1.5",
        "-I 1.45",
        "-I 1.25",
        "-I 12",
        "-scheme 3",
        "-odir /a/b",
        "--d",
        "-c 2.5 -pi 0.8",
        "--i3 -aa x",
        "-ap x=y",
    ],
)
@pytest.mark.parametrize("question", ["-az", "-ax"])
def test_default_output_names(entrain, flags, question):
    arguments = ["data/g.mci", *flags.split(), question]
    assert entrain("mcl", *arguments).stdout == entrain(*arguments, program="mcl").stdout


def test_orthofinder_call_is_silent_and_mcl_tools_read_the_result(entrain, native, tmp_path):
    done = entrain("g.mci", "-I", 1.5, "-te", 0, "-V", "all", program=LINK)
    assert (done.stdout, done.stderr) == ("", "")
    text = (tmp_path / "out.g.mci.I15").read_text()
    assert text.count("$") == text.count(" $\n") == len(parse_clusters(text))
    dumped = entrain("-icl", "out.g.mci.I15", "-tabr", "g.tab", program="mcxdump").stdout
    labelled = ["g.mci", "-I", 1.5, "-use-tab", "g.tab", "-o", "-"]
    assert dumped == entrain(*labelled, program="mcl").stdout == entrain(*labelled, program=LINK).stdout


def test_a_domain_survives(entrain, tmp_path):
    matrix = "(mclheader\nmcltype matrix\ndimensions 3x3\n)\n(mcldoms\n5 70 900 $\n)\n(mclmatrix\nbegin\n"
    (tmp_path / "g.mci").write_text(matrix + "70 900 $\n900 70 $\n)\n")
    entrain("mcl", "g.mci", "-o", "found")
    assert entrain("-icl", "found", program="mcxdump").stdout == "70\t900\n5\n"


def test_abc_rules(entrain):
    text = "# note\n a b\tc \t2\nc d\nd e 0\nf f\ng h 1 ignored\nh g 3\n"
    arguments = ["-", "--abc", "-o", "-"]
    assert entrain("mcl", *arguments, input=text).stdout == entrain(*arguments, program="mcl", input=text).stdout


@pytest.mark.parametrize("flags", ["-dump ite", "--nonsense", "--abc=y", "-overlap all", "-c -1", "-I 99", "-te"])
def test_other_flags_are_refused_by_name(entrain, native, flags):
    assert flags.split()[0] in entrain("mcl", native, *flags.split(), code=2).stderr


@pytest.mark.parametrize("inflation", ["auto", "1.4,2"])
def test_inflation_is_one_number(entrain, native, inflation):
    assert "one number" in entrain("mcl", native, "-I", inflation, code=2).stderr
