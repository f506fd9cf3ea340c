# @package _global_
# The mirror test (III-F): 120 pairs of mirrored configurations on full connectivity.
grids:
  - m: 4..13
    synthesis: clean
    direction: L,R
    order: shared_first,shared_last
    opt_level: 0..3
  - m: 4..13
    synthesis: noaux
    direction: L,R
    opt_level: 0..3
