"""Seeded random circuits over every kind of controlled gate, in every spelling."""

import random
from math import pi

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, Parameter, PowerModifier
from qiskit.circuit import library as gates
from qiskit.quantum_info import SparsePauliOp, random_unitary

FIXED = "X X X Y Z Z H S Sdg T Tdg SX SXdg I Swap CX CZ CH iSwap DCX RCCX CSwap"
ANGLES = dict.fromkeys(["RX", "RY", "RZ", "Phase", "U1"], 1) | {"R": 2, "U": 3, "CU": 4}
ANGLES |= dict.fromkeys(["CPhase", "CRY", "RZZ", "RXX", "GlobalPhase"], 1)


class Draw(random.Random):
    def __init__(self, seed, free=False):
        super().__init__(seed)
        self.free = [Parameter(name) for name in "abc"] if free else []

    def angle(self):
        if self.free and self.random() < 0.5:
            return self.choice([1, -1, 2]) * self.choice(self.free)
        return self.choice([self.uniform(-7, 7), self.uniform(-7, 7), pi, pi / 2, -pi / 2, 2 * pi, 0.0])

    def standard(self):
        if self.random() < 0.5:
            return getattr(gates, self.choice(FIXED.split()) + "Gate")()
        name = self.choice(list(ANGLES))
        return getattr(gates, name + "Gate")(*[self.angle() for _ in range(ANGLES[name])])

    def body(self):
        """On at most three qubits."""
        kind, width = self.random(), self.randint(1, 2)
        if kind < 0.7:
            return self.standard()
        if kind < 0.85:
            return self.block()
        pauli = "".join(self.choices("IXYZ", k=width))
        return self.choice(
            [
                gates.UnitaryGate(random_unitary(2**width, seed=self.getrandbits(20))),
                gates.DiagonalGate([np.exp(1j * self.uniform(0, 7)) for _ in range(2**width)]),
                gates.PauliGate(pauli),
                gates.PauliEvolutionGate(SparsePauliOp(pauli), self.uniform(0, 3)),
                gates.IntegerComparatorGate(2, self.randint(1, 3), geq=self.random() < 0.5),
                gates.QFTGate(2),
            ]
        )

    def block(self):
        frame, block = QuantumCircuit(3), QuantumCircuit(3, global_phase=self.choice([0, self.uniform(0, 7)]))
        for circuit in (frame, block):
            for gate in [self.standard() for _ in range(self.randint(0, 2))]:
                circuit.append(gate, self.sample(range(3), gate.num_qubits))
        return frame.compose(block).compose(frame.inverse()).to_gate()

    def add_controlled(self, circuit, qubits):
        """Controls come from the front of ``qubits``, and the body goes on their end."""
        body = self.body()
        targets = qubits[len(qubits) - body.num_qubits :]
        count = self.randint(1, min(len(qubits) - body.num_qubits, 4))
        controls, state = self.sample(qubits[:count], count), self.choice([2**count - 1, self.getrandbits(count)])
        spelling = self.random()
        if spelling < 0.15 and targets:
            getattr(circuit, self.choice(["mcrx", "mcry", "mcrz", "mcp"]))(self.angle(), controls, targets[0])
        elif (spelling < 0.5 and body.num_qubits == 1) or (spelling < 0.25 and not body.is_parameterized()):
            circuit.append(body.control(count, ctrl_state=state, annotated=False), [*controls, *targets])
        else:
            more = self.choice([[], [], [], [InverseModifier()], [PowerModifier(self.choice([2, -1]))]])
            modifiers = self.sample([ControlModifier(count, state), *more], 1 + len(more))
            circuit.append(AnnotatedOperation(body, modifiers), [*controls, *targets])

    def add_table(self, circuit, qubits):
        """Terms in any order, with gaps and repeats."""
        count = self.randint(2, 3)
        rotation = self.choice([None, None, gates.RXGate, gates.RYGate, gates.RZGate, gates.PhaseGate])
        for state in self.choices(range(2**count), k=self.randint(3, 9)):
            body = rotation(self.angle()) if rotation else self.choice([gates.XGate(), gates.ZGate(), self.standard()])
            targets = qubits[-1:] if rotation else self.sample(qubits[count:], body.num_qubits)
            circuit.append(AnnotatedOperation(body, ControlModifier(count, state)), [*qubits[:count], *targets])

    def add_toffolis(self, circuit, qubits):
        """On few qubits, so that they share some and undo each other."""
        for _ in range(self.randint(2, 8)):
            a, b, c = self.sample(qubits[:4], 3)
            if (kind := self.random()) < 0.4:
                circuit.ccx(a, b, c, ctrl_state=self.choice([3, self.getrandbits(2)]))
            elif kind < 0.6:
                circuit.h(c), circuit.ccz(a, b, c), circuit.h(c)
            else:
                name, on = self.choice([("ccz", (a, b, c)), ("cx", (a, b)), ("x", (a,))])
                getattr(circuit, name)(*on)


def any_circuit(seed, width=6, length=8, free=False):
    """Controls come mostly from the low qubits and targets from the high ones, so that products are worth keeping."""
    draw = Draw(seed, free)
    circuit = QuantumCircuit(width, global_phase=draw.random())
    for _ in range(length):
        qubits = sorted(range(width), key=lambda qubit: qubit + draw.gauss(0, 1))
        if (kind := draw.random()) < 0.5:
            draw.add_controlled(circuit, qubits)
        elif kind < 0.6:
            draw.add_table(circuit, qubits)
        elif kind < 0.7:
            draw.add_toffolis(circuit, qubits)
        elif kind < 0.8 and circuit.data:
            circuit.append(draw.choice(circuit.data[-4:]))
        else:
            gate = draw.standard()
            circuit.append(gate, draw.sample(qubits, gate.num_qubits))
    return circuit
