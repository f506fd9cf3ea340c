"""Small devices, random circuits, and a dense check of a compiled circuit against its source."""

import random

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import CZGate, ECRGate, RZGate, SXGate, XGate
from qiskit.quantum_info import Statevector, random_statevector
from qiskit.transpiler import InstructionProperties, Target

LADDER = [(site, site + 1) for site in (0, 1, 2, 3, 5, 6, 7, 8)] + [(0, 5), (2, 7), (4, 9)]


def device(edges=LADDER, gate="cz", errors=None):
    """`errors` overrides the rate of an edge, or of a site's one-qubit gates. An ECR works in one direction only."""
    errors = errors or {}
    sites = range(1 + max(map(max, edges)))
    target = Target(num_qubits=len(sites))
    for single in (RZGate(Parameter("angle")), SXGate(), XGate(), Measure()):
        rates = {(site,): 0.0 if single.name == "rz" else errors.get(site, 1e-4) for site in sites}
        target.add_instruction(single, {on: InstructionProperties(error=rate) for on, rate in rates.items()})
    pairs = {edge: InstructionProperties(error=errors.get(edge, 5e-3)) for edge in edges}
    if gate == "cz":
        pairs |= {edge[::-1]: properties for edge, properties in pairs.items()}
    target.add_instruction(CZGate() if gate == "cz" else ECRGate(), pairs)
    return target


def counter(bits):
    circuit = QuantumCircuit(bits)
    for target in range(bits - 1, 0, -1):
        circuit.mcx(list(range(target)), target)
    circuit.x(0)
    return circuit


def mixed_circuit(seed, width=5, length=14):
    rng, circuit = random.Random(seed), QuantumCircuit(width, global_phase=0.3)
    for _ in range(length):
        a, b, *others = rng.sample(range(width), rng.randint(2, width))
        angle = rng.uniform(0.2, 3)
        if rng.random() < 0.55:
            circuit.mcx([b, *others], a, ctrl_state=rng.getrandbits(1 + len(others)))
        else:
            name, *arguments = rng.choice(
                [("h", a), ("t", a), ("ry", angle, a), ("swap", a, b), ("cp", angle, a, b), ("ecr", a, b), ("barrier",)]
            )
            getattr(circuit, name)(*arguments)
    return circuit


def two_qubit_gates(circuit):
    return [
        tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        for gate in circuit.data
        if len(gate.qubits) == 2 and gate.name != "barrier"
    ]


def assert_native(compiled, target):
    for gate in compiled.data:
        on = tuple(compiled.find_bit(qubit).index for qubit in gate.qubits)
        assert gate.name == "barrier" or target.instruction_supported(gate.name, on), (gate.name, on)


def assert_acts_as(compiled, source, start=None, end=None):
    """On a random state of the source's qubits, with every other site in |0>. The global phase counts."""
    if start is None:
        start, end = compiled.layout.initial_index_layout(filter_ancillas=True), compiled.layout.final_index_layout()
    state = random_statevector(2**source.num_qubits, seed=1)

    def spread(amplitudes, sites):
        index = np.arange(len(amplitudes))
        wide = np.zeros(2**compiled.num_qubits, dtype=complex)
        wide[sum((index >> qubit & 1) << site for qubit, site in enumerate(sites[: source.num_qubits]))] = amplitudes
        return wide

    result = Statevector(spread(state.data, start)).evolve(compiled)
    np.testing.assert_allclose(result.data, spread(state.evolve(source).data, end), atol=1e-7)
