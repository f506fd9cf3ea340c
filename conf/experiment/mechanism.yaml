# @package _global_
# The ladder of optimisation levels (Table II), with A0 as the negative control.
grids:
  - m: 8,12,16,20
    synthesis: clean
    direction: L,R
    order: asc,desc
    opt_level: 0..3
  - m: 8,12,16,20
    synthesis: noaux
    direction: L,R
    opt_level: 0..3
