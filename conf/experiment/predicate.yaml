# @package _global_
# A flag for the AND of the k low bits, attached to three incrementers (III-G), and the same without it.
grids:
  - m: 8
    circuit: qbat,inc_rc,inc_opt
    direction: L,R
    predicate: none,2,4,6
  - m: 20
    circuit: qbat,inc_rc,inc_opt
    direction: L,R
    predicate: none,2,10,18
  - m: 30
    circuit: qbat,inc_rc,inc_opt
    direction: L,R
    predicate: none,2,15,28
