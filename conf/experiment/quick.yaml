# @package _global_
# A slice of every study that needs no files and no extra, in about three minutes on two cores. The full studies reuse its runs.
grids:
  - &production
    m: 4,6,8,12,16,20,30
    order: asc,desc
    direction: L,R
    topology: full,line,heavy_hex
    seed: 11,47
  - <<: *production
    m: 4,6,8,12,16
    synthesis: noaux
    order: shared_first
  - &mechanism_and_mirror
    m: 8,12,16,20
    direction: L,R
    order: asc,desc
    opt_level: 0..3
  - <<: *mechanism_and_mirror
    m: 8,12
    synthesis: noaux
    order: shared_first
  - &generality
    m: 8,12,20
    circuit: qbat,disjoint
    synthesis: clean,dirty
    order: shared_first,shared_last
  - &arithmetic
    m: 4,8,12,20,30
    circuit: inc_rc,inc_opt,inc_qft,inc_aqft
    circuit.degree: 2,4,6
    topology: full,line,heavy_hex
    seed: 11,47
  - &predicate
    m: 30
    circuit: qbat,inc_rc,inc_opt
    predicate: 28
  - &placement
    m: 12,30
    circuit: qbat,inc_rc
    topology: line,heavy_hex
    layout: structured
    seed: 11,47
  - <<: *placement
    m: 12
    synthesis: noaux
  - &roots
    m: 12,20
    topology: heavy_hex
    topology.root: 24,93,15,0
    seed: 11,47
  - &coherent
    m: 8,10,12
    order: asc,desc
    verify: statevector
  - &synthesis_families
    m: 8,12,20
    synthesis: clean_qiskit,kg24_1,kg24_2
    order: shared_first,shared_last
  - &frontier
    m: 12,30
    circuit: qbat,inc_native,inc_log_depth,inc_low_ancilla
    synthesis: hoisted,qiskit
    topology: full,line,heavy_hex
