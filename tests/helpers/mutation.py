"""Small random changes to files and to circuits."""

from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CXGate, RZGate, SXGate, XGate


def mutated(data, rng):
    """Cut, repeat or overwrite a few pieces."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 9])
        elsewhere = data[rng.randrange(len(data) + 1) :][:8]
        oddity = rng.choice(["-", "\n", "9" * 30, "²", "٣", '"', "{", "}", "[", ";", ",", " ", "1e999"]).encode()
        data = data[:start] + rng.choice([b"", elsewhere, oddity, rng.randbytes(1)]) + data[end:]
    return data


def mutate(circuit, rng):
    mutant, steps = circuit.copy_empty_like(), list(circuit.data)
    index = rng.randrange(len(steps))
    gate = steps[index]
    kind = rng.choice(["delete", "delete", "insert", "turn", "exchange", "pair"])
    if kind == "delete":
        del steps[index]
    elif kind == "insert":
        added = rng.choice([XGate(), SXGate(), RZGate(rng.uniform(0.1, 3)), RZGate(1e-3), CXGate()])
        steps.insert(index, CircuitInstruction(added, rng.sample(mutant.qubits, added.num_qubits)))
    elif kind == "turn":
        steps[index] = gate.replace(qubits=gate.qubits[::-1])
    elif kind == "exchange":
        steps[index - 1], steps[index] = gate, steps[index - 1]
    else:
        steps.insert(index, gate)
        steps.insert(index, gate)
    for step in steps:
        mutant.append(step)
    return mutant
