"""What `read` adds to the parsers: paths, file objects, compression, labels and terminals."""

import bz2
import gzip
import io
import lzma

import pytest

from ohmflow import BipartiteGraph, InputError, read

DIMACS = b"p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n"
COMPRESSORS = {"plain": bytes, "gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}


class Trickle:
    """Like a slow pipe: one byte at a time, and no seeking."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 1))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_compression_is_found_from_the_content(kind, tmp_path):
    data = COMPRESSORS[kind](DIMACS)
    path = tmp_path / "network"
    path.write_bytes(data)
    file = io.BytesIO(data)
    for given in (path, str(path), file, Trickle(data)):
        graph, source, sink, supply = read(given)
        assert (graph.labels.tolist(), graph.capacity.tolist(), source, sink, supply) == ([1, 2, 3], [5, 4], 1, 3, None)
    assert not file.closed


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz"])
def test_a_damaged_archive_is_refused(kind):
    data = COMPRESSORS[kind](DIMACS)
    for damaged in (data[:-5], data[:20] + bytes(8) + data[28:]):
        with pytest.raises(InputError, match=f"the {kind} file is damaged"):
            read(io.BytesIO(damaged))


def test_a_long_text_file_arrives_whole():
    text = "from,to\n" + "".join(f"é{i},é{i + 1}\n" for i in range(60_000))
    for file in (io.StringIO(text), io.BytesIO(gzip.compress(text.encode("utf-16"), 1))):
        graph = read(file).graph
        assert (graph.m, graph.index("é60000"), graph.labels[12345]) == (60_000, 60_000, "é12345")


def test_supplies_matrices_and_assignments():
    problem = read(io.StringIO("p min 2 1\nn 1 3\nn 2 -3\na 1 2 1 9 4\n"))
    assert (problem.source, problem.supply.tolist(), problem.graph.lower.tolist()) == (None, [3, -3], [1])
    matrix = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.5\n"
    graph = read(io.StringIO(matrix)).graph
    assert (graph.labels, graph.directed, graph.conductance.tolist()) == (None, False, [0.5])
    assert read(io.StringIO(matrix), bipartite=True).graph.m == 2
    assignment = read(io.StringIO("p asn 2 1\nn 1\na 1 2 7\n")).graph
    assert isinstance(assignment, BipartiteGraph) and assignment.col_index(2) == 0


def test_columns_by_name_or_position():
    text = "x,y,cost,width\na,b,3,4\n"
    graph = read(io.StringIO(text), columns={"tail": "y", "head": 0, "capacity": "width", "cost": None}).graph
    assert (graph.labels[graph.tails[0]], graph.capacity.tolist(), graph.cost.tolist()) == ("b", [4], [0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"path_or_file": io.BytesIO(DIMACS.replace(b"2 3 4", b"2 3 x"))}, "line 5"),
        ({"path_or_file": io.TextIOWrapper(io.BytesIO(b"a \xe9\n"), "utf-8")}, "binary mode"),
        ({"path_or_file": 3}, "expected a path"),
        ({"format": "graphml"}, "format must be"),
        ({"columns": {"colour": 2}}, "colour"),
        ({"columns": {"cost": -1}}, r"columns\['cost'\]"),
        ({"columns": ["a", "b"]}, "columns must map"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        read(**{"path_or_file": io.BytesIO(DIMACS)} | arguments)


def test_the_errors_of_a_file_reach_the_caller(tmp_path):
    class Failing(Trickle):
        def read(self, size):
            if self.file.tell() > 20:
                raise LookupError("the disk is gone")
            return super().read(size)

    with pytest.raises(LookupError, match="the disk is gone"):
        read(Failing(DIMACS))
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "absent")
