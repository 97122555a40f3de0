"""The command line: answers, formats, exit statuses and safe output."""

import csv
import gzip
import io
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import ohmflow
from ohmflow._cli import arguments, main, output
from support import ROOT

WATERWORKS = shlex.quote(str(ROOT / "examples" / "waterworks.csv"))
TO_TOWN = f"{WATERWORKS} --source Reservoir --sink Town"
FREIGHT, STOCK = (shlex.quote(str(ROOT / "examples" / name)) for name in ("freight.csv", "stock.csv"))
FILES = {
    "lanes.csv": "plant,market,price\na,x,1\na,y,4\nb,y,2\n",
    "amounts.csv": "place;tonnes\na;2,5\nb;1\nx;-2\ny;-1,5\n",
    "spare.csv": "place,supply,demand\na,9,\nb,9,\nx,,2\ny,,1\n",
    "tolls.csv": "from,to,capacity,toll\na,b,3,1\n",
    "held.csv": "place,stock\na,5\n",
    "balanced.csv": "place,supply\na,5\nx,-2\n",
    "owed.csv": "customer,demand\ny,-5\n",
    "one.csv": "from,to\nAnn,cook\n",
    "path.max": "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 5\n",
    "path.min": "p min 3 2\nn 1 4\nn 3 -4\na 1 2 0 5 2\na 2 3 0 5 3\n",
    "tight.min": "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 3 2\n",
    "pairs.asn": "p asn 4 3\nn 1\nn 2\na 1 3 1\na 1 4 5\na 2 3 2\n",
    "bids.csv": "who,what,price\nann,x,3\nann,y,1\nbob,y,1\ncat,y,9\n",
    "open.csv": "from,to,capacity\na,b,inf\n",
    "broken.max": "p max 2 1\nn 1 s\nn 2 t\na 1 2 many\n",
    "apart.txt": "1 2\n3 4\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "headline"),
    [
        (f"maxflow {TO_TOWN}", "Maximum flow: 130"),
        (f"maxflow {TO_TOWN} --method electrical --threads 1", "Maximum flow: 130"),
        (f"maxflow {WATERWORKS} --source Town --sink Reservoir --undirected", "Maximum flow: 130"),
        (f"mincut {TO_TOWN} --source 'Harbour main'", "Minimum cut: 150"),
        (f"mincost {TO_TOWN} --amount 10", "Minimum cost: 70 (to send 10)"),
        ("maxflow path.max", "Maximum flow: 5"),
        ("maxflow path.max --source 3 --sink 1 --format dimacs", "Maximum flow: 0"),
        ("mincost path.min", "Minimum cost: 20"),
        ("mincost lanes.csv --supply amounts.csv", "Minimum cost: 6"),
        (f"mincost {FREIGHT} --supply {STOCK}", "Minimum cost: 870"),
        ("mincost lanes.csv --supply spare.csv --fill demand", "Minimum cost: 4"),
        ("match one.csv", "Maximum matching: 1 (1 row, 1 column)"),
        ("maxflow tolls.csv --source a --sink b --columns cost= --directed", "Maximum flow: 3"),
        ("mincost pairs.asn", "Minimum cost: 7 (a matching of size 2)"),
        ("mincost bids.csv --bipartite --columns tail=who,head=1,cost=price", "Minimum cost: 4 (a matching of size 2)"),
        ("match pairs.asn --perfect", "Perfect matching: 2 (2 rows, 2 columns)"),
        ("match bids.csv --columns tail=who,head=what --col-capacity 2", "Maximum matching: 3 (3 rows, 2 columns)"),
        ("resistance apart.txt --source 1 --sink 2", "Effective resistance: 1"),
        ("maxflow tolls.csv --source a --sink b --columns capacity=toll --columns cost=capacity", "Maximum flow: 1"),
    ],
)
def test_answers(run, line, headline):
    status, out, err = run(line)
    assert (status, out.splitlines()[0], err) == (0, headline, "")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("mincost tight.min", 1, "infeasible"),
        ("match bids.csv --columns tail=who,head=what --perfect", 1, "no perfect matching"),
        ("maxflow open.csv --source a --sink b", 1, "unbounded"),
        ("maxflow broken.max", 2, "line 4"),
        ("maxflow absent.max", 2, "absent.max: No such file"),
        ("maxflow .", 2, "directory"),
        ("maxflow open.csv", 2, "give --source"),
        ("maxflow open.csv --source a --sink z", 2, "sink is 'z'"),
        ("maxflow path.max --sink end", 2, "--sink is 'end'"),
        ("maxflow path.max --method fast", 2, "--method"),
        ("maxflow path.max --threads 0", 2, "threads"),
        ("maxflow path.max --columns capacity", 2, "--columns"),
        ("maxflow path.max --output path.max", 2, "would overwrite the input"),
        ("maxflow path.max --output nowhere/flow.csv", 2, "does not exist"),
        ("maxflow path.max --output flow.png --plot ./flow.png", 2, "--output and --plot both name"),
        ("mincost lanes.csv --supply amounts.csv --supply spare.csv", 2, 'of the table "amounts.csv" already'),
        ("maxflow path.max --source 1 --sink 1", 2, "the vertex 1 is both"),
        ("maxflow pairs.asn", 2, "assignment"),
        ("mincost path.max", 2, "no costs"),
        ("mincost path.min --amount 3", 2, "--amount does not apply"),
        ("resistance path.max --sink 2 --sink 3", 2, "one source and one sink"),
        ("mincost path.min --supply amounts.csv", 2, "the supply table: line 2"),
        ("mincost lanes.csv --supply absent.csv", 2, "absent.csv: No such file"),
        ("mincost lanes.csv --supply amounts.csv --amount 1", 2, "--amount does not apply"),
        ("mincost lanes.csv --supply amounts.csv -o amounts.csv", 2, "would overwrite the input"),
        ("mincost lanes.csv --supply spare.csv", 1, "--fill demand"),
        ("mincost pairs.asn --fill most", 2, "does not apply to an assignment"),
        ("mincost - --supply -", 2, "standard input"),
        ("maxflow tolls.csv --source a --sink z", 2, "sink is 'z'"),
        ("", 2, "COMMAND"),
        ("maxflow path.max --time-limit 0", 3, "time limit"),
    ],
)
def test_failures_are_one_line_with_their_status(run, line, status, message):
    got, out, err = run(line)
    assert (got, out) == (status, "") and re.fullmatch(f"ohmflow: .*{re.escape(message)}.*\n", err)


@pytest.mark.parametrize(
    "line",
    [
        f"maxflow {TO_TOWN} --method electrical",
        "mincut path.max",
        "match pairs.asn",
        "mincost path.min",
        "resistance apart.txt --source 1 --sink 2",
    ],
)
def test_every_command_plots(run, line):
    for name, start in [("picture.png", b"\x89PNG"), ("picture.SVG", b"<?xml")]:
        status, _, err = run(f"{line} --plot {name}")
        assert (status, err) == (0, "") and Path(name).read_bytes().startswith(start)
    status, out, err = run(f"{line} --plot picture.doc")
    assert (status, out) == (2, "") and "must end in" in err


def test_a_warning_is_one_line_beside_the_answer(run):
    status, out, err = run("maxflow tolls.csv --source a --sink b")
    assert (status, out.splitlines()[0]) == (0, "Maximum flow: 3") and re.fullmatch("ohmflow: warning: .*toll.*\n", err)


def test_json(run):
    document = json.loads(run("maxflow path.max --json")[1])
    assert document.pop("stats")["method"] == "combinatorial"
    edges = [{"tail": 1, "head": 2, "flow": 5}, {"tail": 2, "head": 3, "flow": 5}]
    assert document == {"value": 5, "source_side": [1], "cut_arcs": [0], "edges": edges}
    assert json.loads(run("mincut path.max --side largest --json")[1])["source_side"] == [1, 2]
    assert json.loads(run(f"mincost {TO_TOWN} --json")[1])["amount"] == 130
    assert json.loads(run("resistance apart.txt --source 1 --sink 4 --json")[1])["resistance"] == "inf"


def test_output_files(run):
    assert run("mincost path.min --output flow.csv") == (0, "Minimum cost: 20\n", "")
    assert Path("flow.csv").read_text() == '"tail","head","flow"\n1,2,4\n2,3,4\n' == run("mincost path.min -o -")[1]
    run("resistance path.max --output current.json")
    assert [edge["flow"] for edge in json.loads(Path("current.json").read_text())["edges"]] == pytest.approx([1, 1])


def test_a_failed_write_leaves_the_old_file_and_nothing_else(run, monkeypatch):
    def fill_the_disk(_report, file):
        file.write("half")
        raise OSError(28, "No space left on device")

    Path("flow.csv").write_text("old")
    monkeypatch.setattr(output, "write_csv", fill_the_disk)
    assert run("maxflow path.max --output flow.csv") == (2, "", "ohmflow: flow.csv: No space left on device\n")
    assert Path("flow.csv").read_text() == "old" and {path.name for path in Path().iterdir()} == {*FILES, "flow.csv"}


def test_labels_stay_harmless(run):
    labels = ["=1+1", "@cmd", "-2+3", 'say "hi", then', "\x1b[2Jred"]
    with open("odd.csv", "w", newline="") as file:
        csv.writer(file).writerows([("from", "to"), *((label, f"to {i}") for i, label in enumerate(labels))])
    text = run("match odd.csv")[1]
    assert "\x1b" not in text and r"\x1b[2Jred" in text
    assert [edge["row"] for edge in json.loads(run("match odd.csv --json")[1])["edges"]] == labels
    cells = [row[0] for row in csv.reader(io.StringIO(run("match odd.csv --output -")[1]))]
    assert cells == ["row", "'=1+1", "'@cmd", "'-2+3", 'say "hi", then', r"\x1b[2Jred"]


def test_the_examples_in_the_help_parse():
    for command, examples in arguments.EXAMPLES.items():
        assert all(arguments.parser().parse_args(shlex.split(example)).command == command for example in examples)


def test_as_a_module_with_compressed_standard_input():
    command = [sys.executable, "-m", "ohmflow"]
    done = subprocess.run(
        [*command, "maxflow", "-"], input=gzip.compress(FILES["path.max"].encode()), capture_output=True
    )
    assert (done.returncode, done.stdout.splitlines()[0], done.stderr) == (0, b"Maximum flow: 5", b"")
    assert subprocess.check_output([*command, "--version"], text=True) == f"ohmflow {ohmflow.__version__}\n"


def test_the_picture_is_written_though_the_reader_of_the_output_stops(tmp_path):
    (tmp_path / "f.csv").write_text("from,to,capacity\n" + "".join(f"s,v{i},2\nv{i},t,1\n" for i in range(10_000)))
    line = "maxflow f.csv --source s --sink t --plot x.png --output -"
    command = [sys.executable, "-m", "ohmflow", *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        assert b"tail" in process.stdout.readline()
        process.stdout.close()
        process.wait(timeout=120)
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_a_closed_pipe_is_no_error_message():
    command = [sys.executable, "-m", "ohmflow", "maxflow", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write(FILES["path.max"].encode())
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("command", arguments.EXAMPLES)
def test_every_example_in_the_help_runs(command, run, capsys):
    for sample in (ROOT / "examples").glob("*.csv"):
        Path(sample.name).write_bytes(sample.read_bytes())
    with pytest.raises(SystemExit):
        main([command, "--help"])
    examples = re.findall(r"^  ohmflow (.*)", capsys.readouterr().out, re.MULTILINE)
    assert examples and [run(example)[::2] for example in examples] == [(0, "")] * len(examples)


@pytest.mark.parametrize(
    "text", ["who,what,cost\nann,x,3\nann,y,1\nbob,y,2\ncat,y,9\n", ",x,y\nann,3,1\nbob,,2\ncat,,9\n"]
)
@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 5),
        ("--maximize", 12),
        ("--cost-limit 1.5", 1),
        ("--maximize --cost-limit 4", 9),
        ("--col-capacity 3 --row-minimum 1 --cost-limit 0", 12),
        ("--col-minimum 1 --cost-limit 0", 5),
    ],
)
def test_assignment_flags_on_an_edge_list_and_a_table(text, flags, cost, run):
    Path("given.csv").write_text(text)
    status, out, _ = run(f"mincost given.csv --bipartite {flags} --json")
    assert (status, json.loads(out)["cost"]) == (0, cost)


def test_advice_names_flags(run):
    Path("given.csv").write_text("from,to,price,limit\na,x,1,2\n")
    status, _, said = run("mincost given.csv --supply spare.csv")
    assert status == 2 and "--columns ROLE=COLUMN" in said and "--format table" in said


def test_every_argument_in_advice_has_a_flag():
    assert arguments.FLAGS.keys() == ohmflow._core.ARGUMENTS.keys()
    sources = "".join(
        path.read_text() for path in (ROOT / "src" / "formats").rglob("*.rs") if "tests" not in path.parts
    )
    assert not re.search(r'"[^"\n]*`(columns|directed|bipartite)`', sources)


@pytest.mark.parametrize("label", ["`columns`", "{columns}", "fill=most"])
def test_a_label_that_looks_like_advice_stays_as_it_is(run, label):
    Path("odd.csv").write_text(f"from,to,cost,capacity\n{label},x,1,1\n")
    assert (
        label
        in run(f"mincost odd.csv --source '{label}' --sink x --amount 2")[2]
        + run("mincost odd.csv --source y --sink x")[2]
    )
    Path("odd.csv").write_text(f"from,to,cost\na,x,{label}\n")
    assert f'"{label}" is not a number' in run("mincost odd.csv --source a --sink x")[2]


def test_a_circuit_without_conductances_names_the_flag(run):
    assert "--columns conductance=COLUMN" in run("resistance path.max")[2]


def test_scores_draw_advice_only_if_they_are_minimised(run):
    Path("scores.csv").write_text("who,what,score\nann,x,3\nbob,x,4\n")
    assert "give --maximize" in run("mincost scores.csv --bipartite")[2]
    assert run("mincost scores.csv --bipartite --maximize")[2] == run("match scores.csv")[2] == ""


def test_paths_are_shown_and_written(run):
    status, out, _ = run("mincost lanes.csv --supply spare.csv --fill demand --paths")
    assert status == 0 and out.splitlines()[1:5] == [
        "Paths:",
        "  from  to  amount  path",
        "  a     x   2       a > x",
        "  b     y   1       b > y",
    ]
    assert run("maxflow path.max --paths -o -")[1] == '"from","to","amount","path"\n1,3,5,"1 > 2 > 3"\n'
    document = json.loads(run("maxflow path.max --paths --json")[1])
    assert document["paths"] == [{"vertices": [1, 2, 3], "arcs": [0, 1], "amount": 5}]
    assert len(document["edges"]) == 2 and document["source_side"] == [1]
    assert run("mincost pairs.asn --paths")[::2] == (2, "ohmflow: --paths does not apply to an assignment\n")


def test_negative_amounts_in_a_column_of_demands(run):
    status, _, errors = run("mincost lanes.csv --supply held.csv --supply owed.csv")
    assert status == 2 and "positive" in errors
    status, _, errors = run("mincost lanes.csv --supply balanced.csv --supply owed.csv --fill demand")
    assert status == 0 and "warning: demand has only negative amounts" in errors
