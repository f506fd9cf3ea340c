"""Small random changes to files and to circuits."""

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
    mutant = circuit.copy()
    index = rng.randrange(len(mutant.data))
    gate = mutant.data[index]
    kind = rng.choice(["delete", "delete", "insert", "turn", "exchange", "pair"])
    if kind == "delete":
        del mutant.data[index]
    elif kind == "insert":
        added = rng.choice([XGate(), SXGate(), RZGate(rng.uniform(0.1, 3)), RZGate(1e-3), CXGate()])
        mutant.data.insert(index, gate.replace(operation=added, qubits=rng.sample(mutant.qubits, added.num_qubits)))
    elif kind == "turn":
        mutant.data[index] = gate.replace(qubits=gate.qubits[::-1])
    elif kind == "exchange":
        mutant.data[index - 1], mutant.data[index] = gate, mutant.data[index - 1]
    else:
        mutant.data.insert(index, gate)
        mutant.data.insert(index, gate)
    return mutant
