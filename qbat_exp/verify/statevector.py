"""The paper's coherent validation (III-F): one random state over the free qubits, through Aer's statevector."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import psutil
from qiskit import QuantumCircuit, transpile

from qbat_exp.errors import InputError
from qbat_exp.verify.inputs import all_inputs
from qbat_exp.verify.rules import expected_outputs
from qbat_exp.verify.task import Task, gates_only
from qbat_exp.verify.verdict import Verdict, grade

_BYTES_PER_INPUT = 400  # amplitudes and their indices reach Aer as Python lists


def bytes_needed(qubits: int, free: int) -> float:
    """The paper's memory gate, 1.10 times two statevectors, plus the lists that describe the input."""
    return 1.10 * 2 * 16 * 2.0 ** min(qubits, 1000) + _BYTES_PER_INPUT * 2.0 ** min(free, 1000)


def simulator_options(device: str) -> dict[str, Any]:
    options = {"method": "statevector", "precision": "double", "device": device.upper(), "enable_truncation": False}
    return options | {"cuStateVec_enable": True} if device == "gpu" else options


def require_device(device: str) -> None:
    from qiskit_aer import AerSimulator

    if device.upper() not in AerSimulator().available_devices():
        raise InputError(
            f"verify.device={device}: Aer finds no GPU. It needs an NVIDIA GPU and a CUDA build of qiskit-aer. "
            "Use verify.device=cpu here"
        )


def check_statevector(task: Task, seed: int, device: str = "cpu") -> Verdict:
    from qiskit_aer import AerSimulator

    require_device(device)
    width = task.circuit.num_qubits
    needed, available = bytes_needed(width, len(task.free)), psutil.virtual_memory().available
    if needed > available:
        detail = f"memory gate: {width} qubits need {needed / 2**30:.3g} GiB, and {available / 2**30:.3g} GiB are free"
        return Verdict("inconclusive", method="statevector", detail=detail + ". verify=auto needs no statevector")

    inputs = all_inputs(task)
    outputs, phases = expected_outputs(task.rule, inputs)
    state = np.random.default_rng(seed).normal(size=(inputs.shape[1], 2)) @ [1, 1j]
    state /= np.linalg.norm(state)
    ancillas = [wire for qubit, wire in enumerate(task.end) if qubit not in task.free]

    simulator = AerSimulator(**simulator_options(device))
    circuit = QuantumCircuit(width)
    circuit.initialize(state, [task.start[qubit] for qubit in task.free])
    circuit.compose(_in_known_gates(task.circuit), inplace=True)
    # Saving only these, and never the whole vector, keeps one statevector in memory.
    positions = np.sum([outputs[qubit] * (1 << wire) for qubit, wire in enumerate(task.end)], axis=0)
    circuit.save_amplitudes(positions.tolist())
    if ancillas:
        circuit.save_probabilities(ancillas)
    started = time.perf_counter()
    result = simulator.run(circuit, shots=1).result()
    if not result.success:
        return Verdict("inconclusive", method="statevector", detail=f"Aer stopped: {result.status}")
    seconds = time.perf_counter() - started

    saved = result.data()
    leaked = float(saved["probabilities"][1:].sum()) if ancillas else 0.0
    verdict = _compare(np.asarray(saved["amplitudes"]), state * phases, leaked)
    measured = {"simulation_seconds": seconds, "statevector_bytes": 16.0 * 2**width}
    return replace(verdict, metrics=verdict.metrics | measured)


def _in_known_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    bare = gates_only(circuit)
    if set(bare.count_ops()) <= {"rz", "sx", "x", "cx"}:
        return bare
    return transpile(bare, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)


def _compare(actual: np.ndarray, expected: np.ndarray, leaked: float) -> Verdict:
    overlap = np.vdot(expected, actual)
    # Summing what is off keeps the digits that 1 - |overlap|**2 would round away.
    infidelity = float(np.linalg.norm(actual - overlap * expected) ** 2 + leaked)
    l2_error = np.sqrt(np.linalg.norm(actual - np.exp(1j * np.angle(overlap)) * expected) ** 2 + leaked)
    metrics = {"fidelity": 1 - infidelity, "l2_error": float(l2_error), "ancilla_zero_probability": 1 - leaked}
    status, detail = grade(infidelity), ""
    if status == "failed":
        detail = f"a random state ends with fidelity {1 - infidelity:.6f}, ancillas clean with chance {1 - leaked:.6f}"
    return Verdict(status, infidelity, "statevector", detail, metrics)
