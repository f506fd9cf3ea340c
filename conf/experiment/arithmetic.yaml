# @package _global_
# The cascade against independent incrementers (III-G, Table IV).
# Only the Fourier circuits are narrower than the common width, so only they are run at their natural width too.
grids:
  - m: 4..30
    circuit: qbat,inc_rc,inc_opt
    topology: full,line,heavy_hex
    seed: 11,29,47,71,101,131,173,211,257,307
  - m: 4..30
    circuit: inc_qft,inc_aqft
    circuit.degree: 2,4,6
    width: common,natural
    topology: full,line,heavy_hex
    seed: 11,47,101
  - m: 8,20,30
    circuit: inc_rc,inc_opt,inc_qft,inc_aqft
    circuit.degree: 2,4,6
    direction: R
    topology: full,line,heavy_hex
