"""The commands that read the store. Each imports what it needs late, so that --help and refusals are quick."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from qbat_exp.errors import InputError
from qbat_exp.tracking import open_store
from qbat_exp.tracking.record import Record

if TYPE_CHECKING:
    from .selection import Runs

FIGURE_NAMES = (*"123456789", "cx", "frontier", "circuits", "devices", "synthesis_families")
TABLE_NAMES = (*"12345", "derived", "frontier", "circuits", "claims")
_NEED_NO_RUNS = {"1", "2"}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`")


def run_command(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    for line in options.run(options):
        print(line, flush=True)
    return 0


def _parser() -> ArgumentParser:
    parser = _Parser("python -m qbat_exp")
    commands = parser.add_subparsers(required=True)

    def command(name: str, run: Callable[[Namespace], Iterable[str]], purpose: str, out: str = "") -> ArgumentParser:
        added = commands.add_parser(name, description=purpose, epilog="MLFLOW_TRACKING_URI names another store.")
        added.set_defaults(run=run)
        if out:
            added.add_argument("--out", type=Path, default=Path(out), help="default: %(default)s")
        return added

    figures = command("figures", _figures, "Draw figures as PDF and PNG. Numbers are the paper's.", "figures")
    tables = command("tables", _tables, "Write tables as Markdown, CSV and LaTeX. Numbers are the paper's.", "tables")
    for added, names in ((figures, FIGURE_NAMES), (tables, TABLE_NAMES)):
        added.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}; default: all")
    report = command("report", _report, "Hold each claim of the paper against the store, in one page.", "report.html")
    command("export", _export, "Write every run, with its circuits and a SHA-256 manifest, to a file.", "bundle.zip")
    bundle = command("import", _import, "Check a bundle, then add its runs to the store, marked as imported.")
    bundle.add_argument("bundle", type=Path, metavar="BUNDLE", help="a file that `export` wrote")
    reference = command("reference", _reference, "Add the shipped results to the store, marked as imported.")
    way = reference.add_mutually_exclusive_group()
    way.add_argument("--read", type=Path, metavar="FOLDER", help="load this folder instead of the shipped one")
    way.add_argument("--write", type=Path, metavar="FOLDER", help="write the store's studies there, a CSV file each")
    for added in (figures, tables, report, reference):
        added.add_argument(
            "--qiskit", metavar="VERSION", help="use the runs of this version; default: the paper's, or the commonest"
        )
    return parser


def _figures(options: Namespace) -> Iterable[str]:
    names = _chosen(options.names, FIGURE_NAMES, "figure")
    runs = _runs(options, may_be_empty=set(names) <= _NEED_NO_RUNS)
    from .figures import write_figures

    yield from runs.notes if len(runs.stored) else ()
    yield from write_figures(runs, names, options.out, required=bool(options.names))


def _tables(options: Namespace) -> Iterable[str]:
    names = _chosen(options.names, TABLE_NAMES, "table")
    runs = _runs(options)
    from .tables import write_tables

    yield from runs.notes
    yield from write_tables(runs, names, options.out, required=bool(options.names))


def _report(options: Namespace) -> Iterable[str]:
    runs = _runs(options)
    from .report import write_report

    yield from runs.notes
    yield from write_report(runs, options.out)


def _export(options: Namespace) -> Iterable[str]:
    records = _records()
    from .exchange.bundle import export_bundle

    yield export_bundle(open_store(), records, options.out)


def _import(options: Namespace) -> Iterable[str]:
    from .exchange.bundle import import_bundle

    yield import_bundle(open_store(), options.bundle)


def _reference(options: Namespace) -> Iterable[str]:
    if options.qiskit and not options.write:
        raise InputError("--qiskit goes with --write: loading takes the runs of every version")
    from .exchange.reference import SHIPPED, load_reference, write_reference

    if options.write:
        yield from write_reference(_records(), options.write, options.qiskit)
    else:
        yield load_reference(open_store(), options.read or SHIPPED)


def _chosen(names: list[str], known: Sequence[str], kind: str) -> list[str]:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no {kind} {unknown[0]!r}. The {kind}s are {', '.join(known)}")
    return list(dict.fromkeys(names or known))


def _records(may_be_empty: bool = False) -> list[Record]:
    store = open_store()
    records = store.records()
    if not records and not may_be_empty:
        raise InputError(
            f"the store {store.location} has no runs. Load the shipped results with `python -m qbat_exp reference`, "
            "or run a sweep such as `python -m qbat_exp -m m=4..30 topology=line`"
        )
    return records


def _runs(options: Namespace, may_be_empty: bool = False) -> Runs:
    records = _records(may_be_empty)
    from .frame import to_frame
    from .selection import Runs

    return Runs(to_frame(records), options.qiskit)
