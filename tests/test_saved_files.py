"""Files as people save them lose nothing, and the command drops nothing in silence."""

import bz2
import contextlib
import csv
import gzip
import io
import lzma
import os
import re
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ohmflow

FIRST, SECOND = b"from,to,capacity\n1,2,5\n", b"2,3,4\n1,3,7\n"


def read(content, **options):
    return ohmflow.read(io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options).graph


@pytest.mark.parametrize("codec", [bz2, lzma], ids=["bzip2", "xz"])
def test_damage_early_in_a_later_stream_is_refused(codec):
    damaged = bytearray(codec.compress(SECOND))
    damaged[len(damaged) // 2] ^= 0x55
    with pytest.raises(ohmflow.InputError):
        read(codec.compress(FIRST) + bytes(damaged))


@pytest.mark.parametrize(("between", "after"), [(4, 0), (0, 4)], ids=["between", "after"])
def test_xz_stream_padding_is_skipped(between, after):
    assert read(lzma.compress(FIRST) + bytes(between) + lzma.compress(SECOND) + bytes(after)).m == 3


@pytest.mark.parametrize("label", ["#2 pump", "```pump"])
def test_a_full_csv_row_is_not_dropped_in_silence(label):
    # Reading the row, a warning and a refusal all pass.
    text = io.StringIO()
    csv.writer(text).writerows([("from", "to", "capacity"), ("well", "town", 5), (label, "town", 4)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = read(text.getvalue())
        except ohmflow.InputError:
            return
    assert graph.m == 2 or caught


@pytest.mark.parametrize("lines", ["x SEED 5\n", "d 2 L2\nv 0 0\nv 1 1\n"], ids=["parameter", "geometry"])
def test_dimacs_edge_files_may_have_optional_descriptors(lines):
    with warnings.catch_warnings(action="ignore"):
        assert read(f"p edge 2 1\n{lines}e 1 2\n").m == 1


def test_dimacs_is_found_under_many_tight_comments():
    assert read("c-----\n" * 250 + "p max 2 1\nn 1 s\nn 2 t\na 1 2 3\n").m == 1


@pytest.mark.parametrize("value", ["nan", "-inf", "100000000000000000000"])
def test_matrix_market_values_that_are_left_out_are_not_judged(value):
    text = f"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {value}\n"
    assert read(text, columns={"weight": None}).m == 1


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "ohmflow", *map(str, arguments)], capture_output=True, text=True)


def tntp(*links):
    head = f"<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 3\n<NUMBER OF LINKS> {len(links)}\n<END OF METADATA>\n\n"
    names = [
        "init_node",
        "term_node",
        "capacity",
        "length",
        "free_flow_time",
        "b",
        "power",
        "speed",
        "toll",
        "link_type",
    ]
    rows = [["~", *names, ";"], *(["", *link, 0.15, 4, 50, 0, 1, ";"] for link in links)]
    return head + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def test_maximum_flow_of_a_tntp_file_with_an_infinite_time(tmp_path):
    path = tmp_path / "town_net.tntp"
    path.write_text(tntp((1, 2, 900, 1.5, 2.0), (2, 3, 700, 0.0, "inf")))
    done = command("maxflow", path, "--source", 1, "--sink", 3)
    assert done.stdout.startswith("Maximum flow: 700"), done.stderr


def test_a_blank_cell_in_a_tntp_column_that_is_not_read():
    text = tntp((1, 2, 900, 1.5, 2.0), (2, 3, 700, 0.5, ""))
    graph = ohmflow.read(io.StringIO(text), columns={"cost": "length"}).graph
    assert graph.cost.tolist() == [1.5, 0.5]


def test_supply_and_demand_in_two_files(tmp_path):
    (tmp_path / "lanes.csv").write_text("from,to,cost\nmill,inn,2\nmill,shop,5\n")
    (tmp_path / "have.csv").write_text("plant,supply\nmill,7\n")
    (tmp_path / "need.csv").write_text("market,demand\ninn,4\nshop,3\n")
    done = command(
        "mincost", tmp_path / "lanes.csv", "--supply", tmp_path / "have.csv", "--supply", tmp_path / "need.csv"
    )
    # Both files count.
    assert done.stdout.startswith("Minimum cost: 23"), done.stderr


def test_a_cost_matrix_without_labels_can_be_read():
    text = "70;20;90\n10;80;60\n50;40;30\n95;85;75\n"
    graph = ohmflow.read(io.StringIO(text), format="table", bipartite=True).graph
    assert ohmflow.min_cost_matching(graph).cost == 60


@pytest.mark.parametrize(
    "text",
    [
        "Timestamp,Name,Mon,Tue,Wed\n9:00,Ann,yes,no,no\n9:05,Bob,yes,no,no\n9:30,Cy,no,yes,yes\n",
        "Name,Mon,Tue,Wed,Remarks\nAnn,x,,,comes late\nBob,x,,,\nCy,,x,x,no car\n",
    ],
    ids=["timestamp", "remarks"],
)
def test_ticks_beside_a_column_that_should_be_passed_over(text):
    graph = ohmflow.read(io.StringIO(text), format="table").graph
    assert (ohmflow.maximum_matching(graph).size, list(graph.col_labels)) == (2, ["Mon", "Tue", "Wed"])


def written(table, *arguments):
    """The rows that the command writes as CSV for this table, its standard error and its status."""
    line = [sys.executable, "-m", "ohmflow", arguments[0], "-", *arguments[1:], "-o", "-"]
    child = subprocess.run(
        line, input=table, capture_output=True, encoding="utf-8", env=os.environ | {"PYTHONUTF8": "1"}
    )
    return list(csv.reader(io.StringIO(child.stdout)))[1:], child.stderr, child.returncode


def test_a_japanese_name_is_written_as_it_was_read():
    rows, _, _ = written("worker,job\n山田\u3000太郎,a\n", "match")
    assert rows[0][0] in ("山田\u3000太郎", "山田 太郎")


def test_a_leading_score_column_is_not_an_end():
    rows, warning, status = written("score,reviewer,paper\n5,A,x\n4,A,y\n3,B,x\n1,B,y\n", "match")
    assert warning or status == 2 or {row[0] for row in rows} == {"A", "B"}


def command_on(folder, files, *arguments):
    for name, text in files.items():
        (folder / name).write_text(text)
    return subprocess.run([sys.executable, "-m", "ohmflow", *arguments], cwd=folder, capture_output=True, text=True)


def test_the_resistance_command_does_not_drop_the_only_numbers(tmp_path):
    files = {"net.csv": "from,to,capacity\na,b,10\nb,c,10\n"}
    done = command_on(tmp_path, files, "resistance", "net.csv", "--source", "a", "--sink", "c")
    assert "resistance: 0.2" in done.stdout or "capacity" in done.stderr


@pytest.mark.parametrize("name", ["min", "minimum"])
def test_a_column_of_minimum_loads_is_not_dropped(tmp_path, name):
    files = {
        "lanes.csv": f"from,to,cost,capacity,{name}\nNorth,Lille,4,100,0\nSouth,Lille,9,100,20\n",
        "stock.csv": "place,amount\nNorth,60\nSouth,60\nLille,-60\n",
    }
    done = command_on(tmp_path, files, "mincost", "lanes.csv", "--supply", "stock.csv", "--fill", "demand")
    assert "cost: 340" in done.stdout or f'"{name}"' in done.stderr


LANES = pd.DataFrame(
    [
        ("North mill", "Lille", 4, np.inf),
        ("North mill", "Depot", 2, 50),
        ("South mill", "Lyon", 3, 90),
        ("South mill", "Depot", 4, np.inf),
        ("Depot", "Lyon", 3, np.inf),
        ("Depot", "Nantes", 5, np.inf),
    ],
    columns=["from", "to", "cost", "capacity"],
)


AMOUNTS = "North mill,120,\nSouth mill,160,\nLille,,60\nLyon,,120\nNantes,,60\n"


def test_a_blank_capacity_is_no_limit_or_the_error_says_what_to_write(tmp_path):
    files = {"lanes.csv": LANES.to_csv(index=False).replace("inf", ""), "stock.csv": "place,supply,demand\n" + AMOUNTS}
    done = command_on(tmp_path, files, "mincost", "lanes.csv", "--supply", "stock.csv", "--fill", "demand")
    assert "1160" in done.stdout.replace(",", "") or "inf" in done.stderr, done.stderr


def test_the_guides_words_stock_and_orders_head_a_supply_table(tmp_path):
    files = {"lanes.csv": LANES.to_csv(index=False), "stock.csv": "place,stock,orders\n" + AMOUNTS}
    done = command_on(tmp_path, files, "mincost", "lanes.csv", "--supply", "stock.csv", "--fill", "demand")
    assert "1160" in done.stdout.replace(",", ""), done.stderr


def test_a_persian_name_is_written_as_it_was_read_in_any_locale():
    name = "\u0639\u0644\u06cc\u200c\u0631\u0636\u0627"
    line = [sys.executable, "-m", "ohmflow", "match", "-", "-o", "-"]
    narrow = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(line, input=f"worker,job\n{name},a\n".encode(), capture_output=True, env=narrow, check=True)
    assert f'"{name}"' in done.stdout.decode()


@pytest.mark.parametrize("codec", [gzip, bz2, lzma], ids=["gzip", "bzip2", "xz"])
def test_no_damage_to_any_byte_of_two_streams_changes_the_graph(codec):
    first = codec.compress(FIRST)
    whole = first + codec.compress(SECOND)
    flipped = (whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :] for at in range(len(whole)))
    cut = (whole[:at] for at in range(10, len(whole)) if at != len(first))
    assert read(whole).capacity.tolist() == [5, 4, 7]
    for damaged in (*flipped, *cut):
        with contextlib.suppress(ohmflow.InputError):
            assert read(damaged).capacity.tolist() == [5, 4, 7]


def test_xz_padding_comes_in_fours():
    assert read(lzma.compress(FIRST) + bytes(1 << 20) + lzma.compress(SECOND)).m == 3
    with pytest.raises(ohmflow.InputError, match="padding"):
        read(lzma.compress(FIRST) + bytes(3) + lzma.compress(SECOND))


@pytest.mark.parametrize(
    ("name", "write"),
    [("GraphML", nx.write_graphml), ("GEXF", nx.write_gexf), ("GML", nx.write_gml), ("Pajek", nx.write_pajek)],
)
def test_another_format_of_graph_is_named_with_a_route_that_works(name, write, tmp_path):
    write(nx.path_graph(3), path := tmp_path / "graph")
    with pytest.raises(ohmflow.InputError, match=name) as caught:
        ohmflow.read(path)
    graph = eval(re.search(r"networkx\.\S+\(.*?\)", str(caught.value))[0], {"networkx": nx, "path": path})
    assert ohmflow.Graph.from_networkx(graph).m == 2


@pytest.mark.parametrize(("name", "write"), [("Parquet", LANES.to_parquet), ("Feather", LANES.to_feather)])
def test_another_format_of_table_is_named_with_a_route_that_works(name, write, tmp_path):
    write(path := tmp_path / "table")
    with pytest.raises(ohmflow.InputError, match=name) as caught:
        ohmflow.read(path)
    frame = eval(re.search(r"pandas\.\S+", str(caught.value))[0], {"pandas": pd, "path": path})
    assert ohmflow.Graph.from_table(frame, "from", "to", cost="cost", capacity="capacity").m == 6


def test_a_raster_and_a_metis_graph_are_named():
    with pytest.raises(ohmflow.InputError, match=r"ESRI ASCII raster.*numpy\.loadtxt"):
        read("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n1 2 3\n4 5 6\n")
    for G in (
        nx.cycle_graph(900),
        nx.random_regular_graph(3, 900, seed=1),
        nx.gnm_random_graph(90_000, 200_000, seed=1),
    ):
        rows = "".join(" ".join(str(other + 1) for other in G[node]) + "\n" for node in range(len(G)))
        with pytest.raises(ohmflow.InputError, match="METIS"):
            read(f"{len(G)} {G.size()}\n{rows}")
