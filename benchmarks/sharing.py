"""Measure what sharing controls saves, and how long it takes.

python benchmarks/sharing.py files FILE...     CX counts of circuit files against stock Qiskit
python benchmarks/sharing.py families          the same for generated counters, adders, walks and look-up tables
python benchmarks/sharing.py time [GATES...]   CPU time of the rewrite, and of the transpile that follows
"""

import argparse
import random
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit, transpile
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95

from qbat_exp import share_controls
from qbat_exp.circuits.bat import qbat_cascade
from qbat_exp.circuits.syntheses import synthesize
from qbat_exp.formats.circuits import read_circuit
from qbat_exp.sharing import order_controls
from qbat_exp.sharing.flatten import flatten
from qbat_exp.sharing.gates import most_controls
from qbat_exp.verify import verify_equivalent


def compiled(circuit: QuantumCircuit, **options: object) -> QuantumCircuit:
    return transpile(circuit, basis_gates=["rz", "sx", "x", "cx"], optimization_level=3, seed_transpiler=11, **options)


def compare(circuits: dict[str, QuantumCircuit]) -> None:
    """Every column has (most controls − 2) idle qubits on offer."""
    print("| circuit | stock | ordered | `share_controls` | plugin | verdicts |\n|---|--:|--:|--:|--:|---|")
    ratios = []
    for name, source in circuits.items():
        idle = max(most_controls(flatten(source).gates) - 2, 0)
        padded = QuantumCircuit(source.num_qubits + idle).compose(source, range(source.num_qubits))
        ordered = synthesize(order_controls(source, "shared_first"), "clean").circuit
        exact = [compiled(each, qubits_initially_zero=False) for each in (ordered, share_controls(source, idle))]
        results = [compiled(padded), *exact, compiled(padded, init_method="shared_controls")]
        counts = [result.count_ops().get("cx", 0) for result in results]
        verdicts = {verify_equivalent(result, source).status for result in exact}
        ratios.append([count / counts[0] for count in counts])
        print("|", " | ".join([name, *map(str, counts), ", ".join(sorted(verdicts))]), "|", flush=True)
    means = [f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True)]
    print("| geometric mean against stock |", " | ".join(means), "| |")


def walk_on_a_cycle(bits: int, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(bits + 1)
    for _ in range(steps):
        circuit.h(bits)
        for state in (-1, 0):  # count up where the coin is 1, and down where it is 0
            for target in reversed(range(bits)):
                circuit.mcx([*range(target), bits], target, ctrl_state=state % 2 ** (target + 1))
    return circuit


def adder_of_counters(bits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(2 * bits)
    for low in range(bits):
        for target in reversed(range(bits + low, 2 * bits)):
            circuit.mcx([low, *range(bits + low, target)], target)
    return circuit


def lookup_table(address_bits: int, word_bits: int) -> QuantumCircuit:
    rng = random.Random(0)
    circuit = QuantumCircuit(address_bits + word_bits)
    for address in range(2**address_bits):
        for target in range(address_bits, address_bits + word_bits):
            if rng.random() < 0.5:
                circuit.mcx(list(range(address_bits)), target, ctrl_state=address)
    return circuit


def random_gates(count: int, width: int = 24) -> QuantumCircuit:
    rng = random.Random(0)
    circuit = QuantumCircuit(width)
    for _ in range(count):
        target, *controls = rng.sample(range(width), rng.randint(1, 6))
        if controls:
            circuit.mcx(controls, target)
        else:
            rng.choice([circuit.x, circuit.h, circuit.t])(target)
    return circuit


FAMILIES: dict[str, Callable[[], QuantumCircuit]] = {
    "counter, 30 bits, L": lambda: qbat_cascade(30, "L", "asc"),
    "counter, 30 bits, R": lambda: qbat_cascade(30, "R", "asc"),
    "walk on 64 sites, 3 steps": lambda: walk_on_a_cycle(6, 3),
    "adder of counters, 7 bits": lambda: adder_of_counters(7),
    "Cuccaro adder, 6 bits": lambda: adder_ripple_c04(6),
    "Vedral adder, 5 bits": lambda: adder_ripple_v95(5),
    "look-up table, 32 × 4 bits": lambda: lookup_table(5, 4),
    "60 random gates": lambda: random_gates(60, 10),
}


def time_rewrite(sizes: list[int]) -> None:
    print("| gates | rewrite, s | a gate, µs | transpile, s |\n|--:|--:|--:|--:|")
    compiled(share_controls(random_gates(50)))  # imports and caches are not part of either time
    for size in sizes:
        source = random_gates(size)
        start = time.process_time()
        shared = share_controls(source)
        middle = time.process_time()
        compiled(shared, qubits_initially_zero=False)
        rewrite, following = middle - start, time.process_time() - middle
        print(f"| {size:,} | {rewrite:.2f} | {1e6 * rewrite / size:.0f} | {following:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("files").add_argument("paths", nargs="+", type=Path)
    commands.add_parser("families")
    commands.add_parser("time").add_argument("sizes", nargs="*", type=int, default=[1_000, 10_000, 100_000])
    arguments = parser.parse_args()
    if arguments.command == "files":
        compare({path.name: read_circuit(path).remove_final_measurements(inplace=False) for path in arguments.paths})
    elif arguments.command == "families":
        compare({name: build() for name, build in FAMILIES.items()})
    else:
        time_rewrite(arguments.sizes)


if __name__ == "__main__":
    main()
