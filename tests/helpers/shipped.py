"""The shipped results, read once for all the tests that look at them."""

from functools import cache

from qbat_exp.analysis.exchange.reference import SHIPPED
from qbat_exp.analysis.exchange.rows import read_runs
from qbat_exp.analysis.frame import to_frame
from qbat_exp.analysis.selection import Runs


@cache
def shipped_records():
    files = sorted(SHIPPED.glob("*.csv"))
    return [one for file in files for one in read_runs(file.read_bytes(), file.name, experiment="any")]


@cache
def shipped_runs():
    return Runs(to_frame(shipped_records()), None)
