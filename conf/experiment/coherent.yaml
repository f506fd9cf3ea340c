# @package _global_
# A random state through a statevector (Table V). The memory gate asks for 4.4, 18 and 70 GiB at m=15, 16 and 17.
grids:
  - m: 8,10,12,15
    order: asc,desc
    verify: statevector
  - m: 16,17
    verify: statevector
  - m: 17
    verify: auto
  - m: 8
    circuit: qbat,inc_rc,inc_opt
    predicate: 6
    verify: statevector
