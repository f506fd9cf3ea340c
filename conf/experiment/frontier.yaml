# @package _global_
# Every exact successor on each device, beside stock Qiskit. Routed circuits get ten seeds at m=30.
grids:
  - m: 4..30
    circuit: inc_native
    direction: L,R
    topology: full,line,heavy_hex,grid
  - m: 4..30
    circuit: qbat,inc_rc,inc_opt,inc_log_depth,inc_low_ancilla
    synthesis: clean,hoisted,qiskit
    topology: full,line,heavy_hex
  - m: 30
    circuit: qbat,inc_rc,inc_opt,inc_log_depth,inc_low_ancilla
    synthesis: clean,noaux,hoisted,qiskit
    topology: full,line,heavy_hex
    seed: &seeds 11,29,47,71,101,131,173,211,257,307
  - m: 30
    circuit: qbat,inc_rc,inc_opt
    topology: line,heavy_hex
    layout: structured
    seed: *seeds
  - m: 30
    circuit: qbat,inc_opt,inc_log_depth
    synthesis: hoisted
    uncompute: measure
    topology: full,line,heavy_hex
    seed: *seeds
  - m: 30
    synthesis: qiskit
    direction: R
