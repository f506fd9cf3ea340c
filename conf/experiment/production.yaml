# @package _global_
# The main study (III-D): 4,860 points. A0 takes the one order for each direction that keeps the mirror.
grids:
  - m: 4..30
    synthesis: clean
    direction: L,R
    order: asc,desc
    topology: full,line,heavy_hex
    seed: &seeds 11,29,47,71,101,131,173,211,257,307
  - m: 4..30
    synthesis: noaux
    direction: L,R
    order: shared_first
    topology: full,line,heavy_hex
    seed: *seeds
