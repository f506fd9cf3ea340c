# @package _global_
# Not in the paper: both orders under every ordered synthesis. Run it under Qiskit 2.5.2 and 2.6 to compare them.
grids:
  - m: 4..30
    synthesis: clean,clean_qiskit,kg24_1,kg24_2,dirty
    order: shared_first,shared_last
