"""Edge lists in JSON and CSV."""

import random

import pytest
from qiskit.transpiler import CouplingMap

from helpers.mutation import mutated
from qbat_exp import InputError
from qbat_exp.formats.device_file import read_edges

SPELLINGS = [
    "0,1\n1,2\n1,3\n",
    "source;target\r\n1;0\r\n1;2\r\n;\r\n3;1\r\n0;1",
    "sep=;\nDevice with 4 sites\n\nq0;q1\n0,0;1,0\n1;2\n1;3",
    '"a","b"\n"0","1"\n"1", "2"\n1.0,3.0,\n',
    "# tee\n0\t1\n1\t2 # middle\n1\t3",
    " 0  1\n 1  2\n 1  3\n",
    ",first,second\n0,0,1\n1,1,2\n2,1,3",
    "id,Target,Source\n7,0,1\n8,1,2\n9,1,3",
    "source,target,note\n0,1,retuned; check again\n1,2,ok\n1,3,ok",
    '0,1,"a; b #3"\n1,2,a\tb\n1,3,"two\nlines"',
    "gate,source,target\ncz,0,1\ncz,1,2\ncz,1,3",
    'gate,source,target\n"cz\nretuned",0,1\ncz,1,2\ncz,1,3',
    "gate,source,target\ncz,0,1\ncz,1,2\ncz,1,3\nTotal,2,6",
    "```csv\n0,1\n1,2\n1,3\n```\n",
    "cz;0;1\ncz;1;2\ncz;1;3",
    "id,source,target,note\n7,0,1\n8,1,2,ok\n9,1,3",
    "Edges from left to right\n0 1\n1\t2\n1 3",
    "0,1,0.01\n1,2,0.02\n1,3,0.01",
    "0.000e+00 1.000e+00\n1.000e+00 2.000e+00\n1.000e+00 3.000e+00",
    "[[1, 3], [0, 1], [1, 0], [2, 1]]",
    '{"sites": 4, "edges": [[0, 1], [1, 2], [1, 3]]}',
    '{"n_qubits": 4, "coupling_map": [["0", "1"], [1, 2], [1, 3]]}',
]


@pytest.fixture
def read(tmp_path):
    def written_and_read(data):
        path = tmp_path / "puce à 4 sites.txt"
        path.unlink(missing_ok=True)
        path.write_bytes(data)
        return read_edges(path)

    return written_and_read


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_gives_the_same_edges(read, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        assert read(text.encode(encoding)) == [(0, 1), (1, 2), (1, 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n2,3", "line 2: the device is disconnected"),
        ("1,2\n2,3", "disconnected: site 0 has no edge"),
        ('{"sites": 3, "edges": [[0, 1]]}', "disconnected: site 2"),
        ('{"sites": 2, "edges": [[0, 1],\n[1, 2]]}', "line 2: there is no site 2"),
        ("0,x\n0,1", "line 1: 'x' is not a site"),
        ("x,1\n0,1", "line 1: 'x' is not a site"),
        ("0,1\n#REF!,2\n1,2", "line 2: '#REF!' is not a site"),
        ("0;1\n1,2\n2,0", "line 1: this edge is not split by ','"),
        ('0,1\n1,2,"open\n2,0', "line 2: a quote is not closed"),
        ("gate,source,target\ncz,q0,q1\ncz,0,1", "line 2: 'q0' is not a site"),
        ("source target\n1 0 1\n2 0 2", "line 2: the row has more columns"),
        ("[[0, 1],\n// spare\n[1, 2]]", "line 2: not valid JSON: .* found '// spare'"),
        ("0,1\n1,-2", "line 2: '-2' is not a site"),
        ("0,1\n1,1", "line 2: .* itself"),
        ("0,1\n2", "line 2: an edge needs two"),
        ("0,1,2", "line 1: more than two columns"),
        ("0,10000", "line 1: .* limit of 10,000"),
        ("source,target", "no edges"),
        ("[[0, 1],\n [1, true]]", "line 2: 'True' is not a site"),
        ("[[0, 1],\n [1 2]]", "line 2: not valid JSON"),
        ("[0, 1]", "line 1: edge 1 is '0'"),
        ('{"links": []}', '"edges"'),
        pytest.param("[" * 5000, "nested too deeply", id="deep"),
        pytest.param("0,1\n" * 1_000_001, "limit of 4 MB", id="large"),
    ],
)
def test_a_bad_file_gets_its_name_line_and_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"sites\.txt.*{cause}"):
        read(text.encode())


def test_a_fuzzed_file_is_a_connected_device_or_is_refused_by_name(read):
    rng = random.Random(0)
    outcomes = set()
    for _ in range(1500):
        try:
            edges = read(mutated(rng.choice(SPELLINGS).encode(), rng))
            outcomes.add(
                edges == sorted(set(edges)) and all(a < b for a, b in edges) and CouplingMap(edges).is_connected()
            )
        except InputError as error:
            outcomes.add("refused" if "sites.txt" in str(error) else str(error))
    assert outcomes == {True, "refused"}
