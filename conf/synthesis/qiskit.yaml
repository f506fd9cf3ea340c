# The stock baseline: Qiskit's own choice, given idle clean qubits.
name: qiskit
