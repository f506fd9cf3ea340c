# The paper's A1: a v-chain on clean ancillas, the same under every Qiskit.
name: clean
