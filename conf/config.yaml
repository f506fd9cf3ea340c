# Types and the other defaults are in qbat_exp/experiment/factors.py. `python -m qbat_exp --cfg job` prints them all.
defaults:
  - schema
  - circuit: qbat
  - synthesis: clean
  - topology: full
  - layout: sabre
  - pipeline: paper
  - verify: auto
  - _self_
  - experiment: null
  - override hydra/sweeper: qbat_exp
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

hydra:
  mode: MULTIRUN
  output_subdir: null
  sweep:
    dir: runs/sweeps/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: .
