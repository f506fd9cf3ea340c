import random
from itertools import combinations

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.transpiler import CouplingMap

from qbat_exp import InputError, Point, build
from qbat_exp.experiment.building import device_for
from qbat_exp.routing.placement import structured_placement


def random_device(sites, rng):
    return CouplingMap(
        [(site, rng.randrange(site)) for site in range(1, sites)] + [rng.sample(range(sites), 2) for _ in range(2)]
    )


def span(pairs, layout, device):
    return sum(device.distance(layout[a], layout[b]) for a, b in pairs)


def circuit_of(pairs, qubits):
    circuit = QuantumCircuit(qubits)
    for pair in pairs:
        circuit.cx(*pair)
    return circuit


@pytest.mark.parametrize(
    ("factors", "most"),
    [
        ({"topology": "line", "direction": "L"}, 912),
        ({"topology": "heavy_hex", "direction": "R"}, 1610),
        ({"topology": "line", "circuit": "inc_rc"}, 548),
        ({"topology": "heavy_hex", "circuit": "inc_rc"}, 755),
    ],
)
def test_compiled_cost_is_near_the_papers_or_below(factors, most):
    point = Point(m=30, **factors)
    circuit = build(point).circuit
    device = device_for(point, circuit.num_qubits)
    compiled = transpile(
        circuit,
        basis_gates=["rz", "sx", "x", "cx"],
        coupling_map=device,
        initial_layout=structured_placement(circuit, device),
        optimization_level=3,
        qubits_initially_zero=False,
        seed_transpiler=11,
    )
    assert compiled.count_ops()["cx"] <= most


@pytest.mark.parametrize("device", [CouplingMap.from_line(12), CouplingMap.from_line(20), CouplingMap.from_grid(3, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_shuffled_chains_land_on_edges(device, seed):
    order = random.Random(seed).sample(range(12), 12)
    pairs = [(order[i], order[i + 1]) for i in range(11) if i != 4]
    layout = structured_placement(circuit_of(pairs, 12), device)
    assert span(pairs, layout, device) == len(pairs)


@pytest.mark.parametrize("seed", range(20))
def test_no_exchange_of_two_sites_is_better(seed):
    rng = random.Random(seed)
    qubits = rng.randint(2, 8)
    device = random_device(qubits + rng.randint(0, 3), rng)
    pairs = [rng.sample(range(qubits), 2) for _ in range(rng.randint(0, 20))]
    layout = structured_placement(circuit_of(pairs, qubits), device)
    assert len(set(layout)) == qubits
    assert layout == structured_placement(circuit_of(pairs[::-1], qubits), device)
    for a, b in combinations(range(device.size()), 2):
        exchanged = [{a: b, b: a}.get(site, site) for site in layout]
        assert span(pairs, exchanged, device) >= span(pairs, layout, device)


def test_gates_of_one_name_are_each_looked_into():
    circuit = QuantumCircuit(4)
    circuit.append(circuit_of([(0, 2)], 4).to_gate(), range(4))
    circuit.append(circuit_of([(2, 1), (0, 3)], 4).to_gate(), range(4))
    circuit.data[0].operation.name = circuit.data[1].operation.name
    device = CouplingMap.from_line(4)
    assert span([(0, 2), (2, 1), (0, 3)], structured_placement(circuit, device), device) == 3


def test_wide_opaque_and_non_unitary_instructions():
    circuit = QuantumCircuit(7)
    circuit.mcx([0, 2, 4], 6)
    circuit.append(Gate("opaque", 3, []), [1, 3, 5])
    circuit.measure_all()
    layout = structured_placement(circuit, CouplingMap.from_line(7))
    assert sorted(layout[1::2]) in ([0, 1, 2], [4, 5, 6])


def test_circuits_without_interactions():
    single_site = CouplingMap()
    single_site.add_physical_qubit(0)
    assert structured_placement(QuantumCircuit(1), single_site) == [0]
    assert structured_placement(QuantumCircuit(), single_site) == []
    assert sorted(structured_placement(QuantumCircuit(5), CouplingMap.from_ring(5))) == list(range(5))


def test_unusable_devices_are_refused():
    with pytest.raises(InputError, match="4 qubits and the device only 3"):
        structured_placement(QuantumCircuit(4), CouplingMap.from_line(3))
    with pytest.raises(InputError, match="connected"):
        structured_placement(QuantumCircuit(4), CouplingMap([(0, 1), (2, 3)]))
