"""Whatever option a message names, giving it gets past that message. And what a run says reaches its results."""

import json
import re

import pytest

from tests.cli.test_doubts import MISREAD, hit, table

FAULTY = [
    "a b -1\nb c 1\n",
    "a b inf\nb c 1\n",
    "a b x\nb c 1\nc d 2\n",
    "a b 1 2\nb c 1 2\n",
    "from;to;weight\na;b;1.234\nb;c;2,345\n",
    "0 1 0\n1 0 1\n0 1 0\n",
    "Hero,Villain\na,b\nb,c\n",
    "a\tb\n#tag\tb\n",
    "#tag\tb\na\tb\n",
    "Network of the club in May\n\na b\nb c\n",
    "from,to,score,value\na,b,1,2\n",
    "from,to,padj\na,b,0.01\n",
    "from,to,cost\na,b,3\n",
    "source,target,kind,papers\na,b,x,3\n",
    "Drug,Target,Source\na,b,db\nc,d,db\n",
    "# node1 node2 time\na b 10\n",
    "p sp 3 2\na 1 2 5\na 2 3 7\n",
    "% sym dynamic\n1 2 1 5\n",
    "graph g {\n",
    table(lambda a, b: hit(a, b, 2 if a else 1e-9)),
    *(content for content, options, _, _ in MISREAD.values() if not options),
]
# For an option that the message leaves to the user.
OWN_CHOICE = {"--source-column": "1", "--target-column": "2", "--weight-column": "none", "--max-distance": "9"}


def remedies_in(message, values):
    """Each is a list of arguments. The two columns of nodes go together."""
    named = []
    for flag, word in re.findall(r"(?<!see )(?<!check )(--[a-z-]+)(?: ([\w-]+))?", message.split("; ", 1)[-1]):
        is_value = word in values[flag] or word.isdigit() or word == "none"
        named.append([flag, word if is_value else OWN_CHOICE[flag]])
    ends = [word for pair in named if pair[0] in ("--source-column", "--target-column") for word in pair]
    return [pair for pair in named if pair[0] not in ends] + [ends] * bool(ends)


@pytest.mark.parametrize("content", FAULTY)
def test_each_remedy_gets_further(entrain, tmp_path, content):
    options = re.findall(r"`(--[a-z-]+)` \| ([^|]*)", entrain("options").stdout)
    values = {flag: re.split(r", | or ", allowed.strip()) for flag, allowed in options}
    (tmp_path / "g").write_text(content)
    message = entrain("cluster", "g", "-q", code=None).stderr.splitlines()[0]
    remedies = remedies_in(message, values)
    assert remedies, message
    for remedy in remedies:
        assert message not in entrain("cluster", "g", "-q", *remedy, code=None).stderr, remedy


def test_a_run_says_what_it_read(entrain, tmp_path):
    (tmp_path / "g").write_text("from,to,score\na,b,1\n")
    line = "entrain: read as csv; nodes from columns 'from' and 'to'; weights from column 'score'; transform none"
    assert entrain("cluster", "g").stderr.splitlines()[0] == line
    assert entrain("cluster", "g", "-q").stderr == ""


def test_an_explicit_transform_wins(read):
    assert set(read(table(lambda a, b: hit(a, b, 0.01))).edges.values()) == {2}
    assert list(read(table(lambda a, b: hit(a, b, 0.5)), "--transform", "none").edges.values()) == [0.5] * 18


def test_infinite_scores_are_capped(read):
    assert read("a b inf\nb c 1e300\nc d 2\n", "--max-weight", 50).drawn == "a-b:50 b-c:50 c-d:2"


def test_warnings_reach_the_report_and_a_batch_that_is_run_again(entrain, tmp_path):
    (tmp_path / "private").mkdir()
    (tmp_path / "private/g").write_text("from,to,distance\na,b,1\n")
    (tmp_path / "jobs.json").write_text(json.dumps({"jobs": [{"graph": "private/g", "report": "report.html"}]}))
    for state in ("done", "skipped"):
        done = entrain("run", "jobs.json", "--json")
        (job,) = json.loads(done.stdout)["jobs"]
        assert job["state"] == state and "like distances" in job["warnings"][0] and "like distances" in done.stderr
    page = (tmp_path / "report.html").read_text()
    assert "like distances" in page and "private" not in page
