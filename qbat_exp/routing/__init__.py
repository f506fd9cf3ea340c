"""Where qubits sit on a device, and how they reach each other."""
