# @package _global_
# Two cascades, two ordered chains, two orientations (III-I, Table III): 120 points.
grids:
  - m: 8,12,16,20,24
    circuit: qbat,disjoint
    synthesis: clean,dirty
    order: shared_first,shared_last
    seed: 11,47,101
