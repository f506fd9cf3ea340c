"""Measure verification against compiling, and against Aer's matrix-product state and MQT QCEC on the same circuits.

The circuits are those of the production study at m=12, 20 and 30, at one seed and in one direction. Each method gets
one thread and a process of its own, and is stopped at the time limit.
"""

import argparse
import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.connection import Connection

import numpy as np
from mqt.qcec import verify
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qbat_exp import Point, run
from qbat_exp.runner import Result
from qbat_exp.sweep.studies import study_points

Method = Callable[[QuantumCircuit, QuantumCircuit, int], str]


def ours(point: Point) -> tuple[Result, float]:
    """The result, and the peak megabytes of a worker that compiles and verifies it."""
    run(Point(m=4, topology="line"))
    return run(point), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def aer_mps(compiled: QuantumCircuit, logical: QuantumCircuit, m: int) -> str:
    """Simulate one product state that gives every carry length weight. The comparison of its output is not timed."""
    probe, rng = QuantumCircuit(compiled.num_qubits), np.random.default_rng(0)
    for site in compiled.layout.initial_index_layout()[:m]:
        probe.u(2 * np.arcsin(np.sqrt(1 - 1 / m)), rng.uniform(0, 2 * np.pi), 0, site)
    probe.compose(compiled, inplace=True)
    probe.save_matrix_product_state()
    return (
        ""
        if AerSimulator(method="matrix_product_state", max_parallel_threads=1).run(probe, shots=1).result().success
        else "error"
    )


def qcec(compiled: QuantumCircuit, logical: QuantumCircuit, m: int) -> str:
    return verify(logical.decompose(reps=4), compiled, parallel=False, run_zx_checker=False).equivalence.name


def _timed(method: Method, result: Result, pipe: Connection) -> None:
    started = time.process_time()
    answer = method(result.compiled, result.logical, result.point.m)
    pipe.send(
        f"{time.process_time() - started:.2f}"
        + (f" ({answer})" if answer and not answer.startswith("equivalent") else "")
    )


def within(limit: float, method: Method, result: Result) -> str:
    here, there = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_timed, args=(method, result, there))
    process.start()
    there.close()
    try:
        return here.recv() if here.poll(limit) else f"> {limit:g}"
    except EOFError:
        return "crashed"
    finally:
        process.kill()
        process.join()


def main(limit: float) -> None:
    points = [p for p in study_points("production") if p.m in (12, 20, 30) and p.seed == 11 and p.direction == "L"]
    print("| circuit | CX | compile, s | verify, s | verdict | worker, MB | Aer MPS, s | QCEC, s |")
    print("|---|--:|--:|--:|---|--:|--:|--:|")
    totals = np.zeros(2)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
        for point in sorted(points, key=lambda point: (point.m, point.synthesis)):
            result, megabytes = worker.submit(ours, point).result()
            seconds = [result.metrics[f"{step}_seconds"] for step in ("compile", "verify")]
            totals += seconds
            cells = [point.name.removesuffix(" seed=11"), f"{result.metrics['cx']:,}", *(f"{s:.2f}" for s in seconds)]
            cells += [result.verdict.status, f"{megabytes:.0f}"]
            print(
                "|", " | ".join([*cells, *(within(limit, rival, result) for rival in (aer_mps, qcec))]), "|", flush=True
            )
    print(f"| total | | {totals[0]:.1f} | {totals[1]:.1f} | | | | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for Aer and for QCEC (default: %(default)s)")
    threads = ("RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    os.environ.update(dict.fromkeys(threads, "1"))
    main(parser.parse_args().limit)
