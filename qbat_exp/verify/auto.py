"""Choose the method for a task, and keep it within its limits."""

from dataclasses import replace

import numpy as np

from qbat_exp.verify.basis import Trial, start_trial
from qbat_exp.verify.blocks import Blocks, to_blocks
from qbat_exp.verify.proof import prove
from qbat_exp.verify.rules import aqft_amplitudes
from qbat_exp.verify.statevector import bytes_needed, check_statevector
from qbat_exp.verify.task import Task
from qbat_exp.verify.verdict import APPROXIMATE_UP_TO, LimitReached, Limits, Verdict

_DENSE_UPDATES_PER_SECOND = 2e8


def check(task: Task, seed: int, limits: Limits) -> Verdict:
    """A proof if the gates allow one, else a simulation."""
    proof = prove(task, limits)
    if proof is not None and proof.status != "inconclusive":
        return proof
    try:
        return simulate(task, to_blocks(task.circuit, limits), seed, limits)
    except LimitReached as limit:
        return Verdict("inconclusive", method="basis_sampled", detail=str(limit))


def simulate(task: Task, blocks: Blocks, seed: int, limits: Limits) -> Verdict:
    trial = start_trial(task, blocks, seed, limits)
    verdict = trial.verdict()
    if verdict.status == "failed" or len(trial.known) == len(trial.errors):
        return verdict

    dense_fits = _dense_fits(task, blocks, limits)
    settled = trial.run_entangled(limits, patient=not dense_fits)
    verdict = trial.verdict()
    if settled or verdict.status == "failed":
        return verdict
    if not dense_fits:
        raise _too_entangled(limits)
    dense = check_statevector(task, seed)
    return verdict if verdict.infidelity > dense.infidelity else dense


def simulate_aqft(task: Task, blocks: Blocks, degree: int, seed: int, limits: Limits) -> Verdict:
    """Measure the error against the exact successor, and grade it against what the degree predicts."""
    trial = start_trial(task, blocks, seed, limits)
    if not trial.run_entangled(limits, patient=True, stop_at_fault=False):
        raise _too_entangled(limits)
    verdict = trial.verdict()
    deviation, column = _deviation_from_prediction(trial, degree)
    if deviation**2 > APPROXIMATE_UP_TO:
        where = task.describe(trial.inputs[:, column])
        detail = f"on input {where} the amplitude is {deviation:.3g} away from what degree {degree} predicts"
        return replace(verdict, status="failed", detail=detail)
    if verdict.status == "failed":
        return replace(verdict, status="approximate", detail=f"the error is the one that degree {degree} predicts")
    return verdict


def _deviation_from_prediction(trial: Trial, degree: int) -> tuple[float, int]:
    known, data = trial.known, trial.task.data
    predicted = aqft_amplitudes(trial.inputs[data][:, known], trial.outputs[data][:, known], degree)
    measured = trial.amplitudes[known]
    deviations = np.abs(measured - predicted * np.exp(1j * np.angle(np.vdot(predicted, measured))))
    return float(deviations.max()), int(known[deviations.argmax()])


def _dense_fits(task: Task, blocks: Blocks, limits: Limits) -> bool:
    width = task.circuit.num_qubits
    return (
        bytes_needed(width, len(task.free)) <= limits.max_bytes
        and len(blocks.pairs) * 2.0**width / _DENSE_UPDATES_PER_SECOND <= limits.seconds_left
    )


def _too_entangled(limits: Limits) -> LimitReached:
    return LimitReached(
        f"the circuit entangles its inputs too much for {limits.max_gb:g} GB and {limits.max_seconds:g} s"
    )
