"""Random circuits that measure and branch, against their channels written out in full."""

import random
from collections import defaultdict

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from helpers.mutation import mutate
from qbat_exp import share_controls
from qbat_exp.verify import verify_equivalent


def random_source(rng):
    circuit = QuantumCircuit(4, 3)
    gates = [("ccx", 3), ("ccz", 3), ("cx", 2), ("x", 1), ("t", 1), *[("h", 1)] * rng.choice([0, 1, 3])]
    for _ in range(rng.randint(2, 7)):
        name, count = rng.choice(gates)
        getattr(circuit, name)(*rng.sample(range(4), count))
        if rng.random() < 0.06:
            circuit.measure(rng.randrange(4), 2)
            with circuit.if_test((2, rng.randrange(2))):
                circuit.cx(*rng.sample(range(4), 2))
    for bit, qubit in enumerate(rng.sample(range(4), rng.randrange(4))):
        circuit.measure(qubit, bit)
    return circuit


def channel(circuit, free, width):
    """For each history of the source's three bits, the Choi matrix, with qubits beyond `free` starting in |0>."""
    layout = circuit.layout
    start = layout.initial_index_layout() if layout else range(circuit.num_qubits)
    end = layout.final_index_layout() if layout else range(circuit.num_qubits)
    states, inputs = np.arange(2**width), np.arange(2 ** len(free))
    first = np.zeros((2**width, len(inputs)), complex)
    first[sum((inputs >> k & 1) << start[qubit] for k, qubit in enumerate(free)), inputs] = 1
    branches = [(((),) * circuit.num_clbits, first)]
    for step in circuit.data:
        on, branches, earlier = [circuit.find_bit(qubit).index for qubit in step.qubits], [], branches
        for history, matrix in earlier:
            if step.name == "measure":
                bit = circuit.find_bit(step.clbits[0]).index
                for value in (0, 1):
                    longer = tuple(past + (value,) * (index == bit) for index, past in enumerate(history))
                    branches.append((longer, matrix * (states >> on[0] & 1 == value)[:, None]))
                continue
            gate = step.operation
            if step.name == "if_else":
                met = (0, *history[circuit.find_bit(gate.condition[0]).index])[-1] == gate.condition[1]
                gate = gate.blocks[0] if met else QuantumCircuit(len(on))
                gate = QuantumCircuit.from_instructions(gate.data, qubits=gate.qubits)
            branches.append((history, Operator(matrix, None, (2,) * width).compose(Operator(gate), on).data))
    moved = sum((states >> qubit & 1) << (end[qubit] if qubit < len(end) else qubit) for qubit in range(width))
    found = defaultdict(list)
    for history, matrix in branches:
        found[history[:3]].append(matrix[moved].ravel())
    return {history: np.array(rows).T @ np.conj(rows) for history, rows in found.items()}


def case(seed):
    rng = random.Random(seed)
    source, clean = random_source(rng), rng.sample(range(4), rng.choice([0, 1, 2]))
    shared = share_controls(source, 1, uncompute=rng.choice(["unitary", "measure"]))
    line = CouplingMap.from_line(shared.num_qubits)
    options = {"optimization_level": rng.randrange(4), "seed_transpiler": 1, "qubits_initially_zero": False}
    compiled = transpile(shared, basis_gates=["rz", "sx", "x", "cx"], coupling_map=line, **options)
    return source, clean, mutate(compiled, rng) if seed % 4 else compiled


def test_verdicts_agree_with_the_channels():
    seen = set()
    for seed in range(40):
        source, clean, compiled = case(seed)
        free = [qubit for qubit in range(4) if qubit not in clean]
        ours, theirs = (channel(circuit, free, compiled.num_qubits) for circuit in (compiled, source))
        gap = max(np.abs(ours.get(key, 0) - theirs.get(key, 0)).max() for key in ours.keys() | theirs.keys())
        status = verify_equivalent(compiled, source, clean=clean).status
        # A wrong correction or a slight phase counts even where the source's measurements hide it from the channel.
        hidden = seed % 4 and gap < 1e-9 and (compiled.num_clbits > source.num_clbits or status == "approximate")
        assert hidden or status == ("passed" if gap < 1e-9 else "approximate" if gap < 2e-3 else "failed"), seed
        seen.add(status)
    assert seen >= {"passed", "failed"}
