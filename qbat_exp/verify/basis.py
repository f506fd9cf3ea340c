"""Simulate a compiled circuit, at its full width, on a batch of basis inputs, and grade amplitudes and phases."""

from dataclasses import dataclass

import numpy as np

from qbat_exp.verify import entangled
from qbat_exp.verify.blocks import Blocks
from qbat_exp.verify.inputs import EXHAUSTIVE_UP_TO, all_inputs, sampled_inputs
from qbat_exp.verify.product import LANES, run_products
from qbat_exp.verify.rules import expected_outputs
from qbat_exp.verify.task import Task
from qbat_exp.verify.verdict import APPROXIMATE_UP_TO, LimitReached, Limits, Verdict, grade

_ACCURATE = 1e-7  # an error bound that cannot blur the line between passed and approximate
_FEWEST_ENTANGLED = 256
_USUAL_WORK = 20_000_000
_WORK_PER_SECOND = 5_000_000
_BYTES_PER_TERM = 1024


@dataclass
class Trial:
    """A task's inputs, and for each the amplitude on the expected output, with the expected phase taken out."""

    task: Task
    blocks: Blocks
    inputs: np.ndarray
    outputs: np.ndarray
    phases: np.ndarray
    amplitudes: np.ndarray
    errors: np.ndarray
    """A bound on each amplitude's error. Infinite while it is unknown."""

    @property
    def known(self) -> np.ndarray:
        return np.flatnonzero(self.errors <= _ACCURATE)

    @property
    def method(self) -> str:
        return (
            "basis_exhaustive" if len(self.known) == 2 ** len(self.task.free) == len(self.errors) else "basis_sampled"
        )

    def run_products(self, columns: np.ndarray) -> np.ndarray:
        """Run up to LANES inputs on the fast path. Returns each qubit's chance of ending wrong."""
        task, count = self.task, len(columns)
        state, error = np.zeros((len(task.start), 4, LANES)), np.empty(LANES)
        state[task.start, 2, :count] = self.inputs[:, columns]
        state[:, 0] = 1 - state[:, 2]
        run_products(self.blocks.pairs, self.blocks.matrices, state.reshape(len(state), -1), error)
        final = (self.blocks.tails @ (state[:, 0::2, :count] + 1j * state[:, 1::2, :count]))[task.end]
        right = np.where(self.outputs[:, columns], final[:, 1], final[:, 0]) / np.linalg.norm(final, axis=1)
        self.amplitudes[columns] = right.prod(axis=0) / self.phases[columns]
        self.errors[columns] = error[:count]
        return 1 - np.abs(right) ** 2

    def run_entangled(self, limits: Limits, patient: bool, stop_at_fault: bool = True) -> bool:
        """Settle the inputs that the fast path could not: all, or a fair part if they are costly.

        Returns False if that is out of reach. Only a `patient` run goes past a few seconds' work.
        """
        self._meet_in_the_middle(limits)
        if stop_at_fault and self.verdict().status == "failed":
            return True
        work = 0
        for done, column in enumerate(np.flatnonzero(~(self.errors <= _ACCURATE)).tolist()):
            if work > _USUAL_WORK and (done >= _FEWEST_ENTANGLED or not patient):
                return done >= _FEWEST_ENTANGLED and patient
            limits.check_clock()
            allowed = int(min(limits.seconds_left, 1e9) * _WORK_PER_SECOND) if patient else _USUAL_WORK
            work += self._run_one(column, int(limits.max_bytes / _BYTES_PER_TERM), allowed)
            if not self.errors[column] <= _ACCURATE:
                return False
            if stop_at_fault and 1 - abs(self.amplitudes[column]) ** 2 > APPROXIMATE_UP_TO:
                break
        return True

    def _meet_in_the_middle(self, limits: Limits) -> None:
        task, blocks = self.task, self.blocks
        unknown = np.flatnonzero(~(self.errors <= _ACCURATE))[: max(_USUAL_WORK // (1 + len(blocks.pairs)), LANES)]
        for first in range(0, len(unknown), LANES):
            limits.check_clock()
            columns = unknown[first : first + LANES]
            before, after = np.empty((2, len(columns), len(task.start)), np.uint8)
            before[:, task.start], after[:, task.end] = self.inputs[:, columns].T, self.outputs[:, columns].T
            values, errors = entangled.meet_in_the_middle(blocks.pairs, blocks.matrices, blocks.tails, before, after)
            self.amplitudes[columns], self.errors[columns] = values / self.phases[columns], errors
            if np.isinf(errors[-1]):
                return

    def _run_one(self, column: int, max_terms: int, max_work: int) -> int:
        task, blocks = self.task, self.blocks
        ket, bra = np.zeros((2, len(task.start), 2), complex)
        ket[task.start, self.inputs[:, column].astype(int)] = 1
        bra[task.end] = blocks.tails[task.end, self.outputs[:, column].astype(int)].conj()
        value, self.errors[column], work = entangled.amplitude(
            blocks.pairs, blocks.matrices, ket, bra, max_terms, max_work
        )
        self.amplitudes[column] = value / self.phases[column]
        return work

    def verdict(self) -> Verdict:
        """The grade of the inputs settled so far: that of the worst even superposition of two of them."""
        known = self.known
        if not len(known):
            return Verdict("inconclusive", method=self.method)
        amplitudes = self.amplitudes[known]
        first = second = int(np.abs(amplitudes).argmin())
        for _ in range(3):
            first, second = second, int(np.abs(amplitudes + amplitudes[second]).argmin())
        weakest = int(np.abs(amplitudes).argmin())
        leak = 1 - abs(amplitudes[weakest]) ** 2
        infidelity = float(np.clip(max(leak, 1 - abs(amplitudes[first] + amplitudes[second]) ** 2 / 4), 0, 1))
        status = grade((np.sqrt(infidelity) + self.errors[known].max()) ** 2)
        detail = ""
        if status == "failed" and (leak > APPROXIMATE_UP_TO or first == second):
            detail = self._wrong_output(known[weakest])
        elif status == "failed":
            a, b = (self.task.describe(self.inputs[:, known[k]]) for k in (first, second))
            angle = abs(np.angle(amplitudes[first] / amplitudes[second]))
            detail = f"inputs {a} and {b} differ in phase by {angle:.3g} rad"
        return Verdict(status, infidelity, self.method, detail, {"verify_inputs": len(known)})

    def _wrong_output(self, column: int) -> str:
        kept = self.amplitudes[column], self.errors[column]
        wrong = np.flatnonzero(self.run_products(np.array([column]))[:, 0] > APPROXIMATE_UP_TO / 100).tolist()
        if self.errors[column] > _ACCURATE:  # entangled: the fast path cannot say which qubits
            wrong = []
        self.amplitudes[column], self.errors[column] = kept
        text = (
            f"on input {self.task.describe(self.inputs[:, column])} the expected output "
            f"{self.task.describe(self.outputs[:, column])} has probability {abs(kept[0]) ** 2:.6f}"
        )
        if data := [qubit for qubit in wrong if qubit in self.task.data]:
            text += f"; data qubits {data} are wrong"
        if others := [qubit for qubit in wrong if qubit not in self.task.data]:
            text += f"; ancillas {others} are not restored"
        return text


def start_trial(task: Task, blocks: Blocks, seed: int, limits: Limits) -> Trial:
    """Choose the inputs and run them all on the fast path."""
    if len(task.start) * (len(task.data) + 512) * 200 > limits.max_bytes:
        raise LimitReached(f"the inputs for {len(task.start)} qubits do not fit in {limits.max_gb:g} GB")
    if len(task.free) <= EXHAUSTIVE_UP_TO:
        inputs = all_inputs(task)
        inputs = inputs[:, np.random.default_rng(seed).permutation(inputs.shape[1])]
    else:
        inputs = sampled_inputs(task, seed)
    count = inputs.shape[1]
    trial = Trial(
        task, blocks, inputs, *expected_outputs(task.rule, inputs), np.zeros(count, complex), np.full(count, np.inf)
    )
    for first in range(0, count, LANES):
        limits.check_clock()
        trial.run_products(np.arange(first, min(first + LANES, count)))
    return trial
