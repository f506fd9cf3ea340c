# Your own circuit, from circuit.path.
name: file
