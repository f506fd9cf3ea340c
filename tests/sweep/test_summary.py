"""A large sweep's summary must still show what the sweep compares."""

from itertools import product

from qbat_exp.sweep.summary_table import Ended, table
from qbat_exp.tracking.record import Outcome

COST = {"qiskit": 10, "clean": 3, "hoisted": 2}


def words(**axes):
    ended = []
    for values in product(*axes.values()):
        factors = {key.replace("_", "."): value for key, value in zip(axes, values, strict=True)}
        size = factors.get("m") or factors.get("circuit.path") or factors["topology.root"]
        grade = "failed" if (size, factors["synthesis"]) == (33, "hoisted") else "passed"
        ended.append(Ended(factors, Outcome(grade, size * COST[factors["synthesis"]], 1, "", True)))
    return [" ".join(line.split()) for line in table(ended)]


def test_66_points_become_columns_and_a_failed_count_enters_no_median():
    lines = words(synthesis=["qiskit", "hoisted"], circuit_path=range(1, 34))
    assert lines[:3] == ["synthesis: qiskit hoisted", "circuit.path cx cx verification", "1 10 2 2 passed (proved)"]
    assert lines[-2:] == ["33 330 failed 1 passed (proved), 1 failed", "median 165 33 over the 32 complete rows"]
    assert len(lines) == 36


def test_rows_past_a_screen_are_thinned_and_the_median_is_of_all():
    lines = words(topology_root=range(101, 202), synthesis=["qiskit", "clean"])
    assert (lines[2][:3], lines[-3][:3], len(lines)) == ("101", "201", 44)
    assert lines[-2:] == ["median 1,510 453 over the 101 complete rows", "40 of 101 rows are shown, evenly spaced."]


def test_more_variants_than_columns_still_show_every_value():
    variants = {"synthesis": list(COST), "topology": ["full", "line", "ring"]}
    assert "20 hoisted ring 40 1 passed (proved)" in words(m=range(1, 21), **variants)
    assert "hoisted ring 21 (2 to 40) 1 20 passed (proved)" in words(circuit_path=range(1, 21), **variants)
    many = words(m=range(1, 21), **variants, width=["common", "natural"], layout=["a", "b", "c"])
    assert "synthesis=hoisted 21 (2 to 40) 1 360 passed (proved)" in many and len(many) == 13


def test_runs_that_measure_are_not_pooled_with_those_that_do_not():
    points = [({"m": 30}, 194), ({"m": 30, "uncompute": "measure"}, 141)]
    lines = table([Ended(factors, Outcome("passed", cx, 1, "", True)) for factors, cx in points])
    assert [line.split()[:2] for line in lines] == [["uncompute", "cx"], ["unitary", "194"], ["measure", "141"]]
