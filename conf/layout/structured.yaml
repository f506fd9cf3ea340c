# A deterministic layout, read off the circuit's interaction graph.
name: structured
