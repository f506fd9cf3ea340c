# @package _global_
# What ordering and hoisting save on your circuits. Give it circuit.path=FOLDER.
grids:
  - circuit: file
    synthesis: qiskit,hoisted
  - circuit: file
    synthesis: clean
    order: given,shared_first
