# @package _global_
# SABRE's layout against the structured one (III-H), with A0 as the control.
grids:
  - m: 12,16,20,24,30
    circuit: qbat,inc_rc,inc_opt
    synthesis: clean,noaux
    topology: line,heavy_hex
    layout: sabre,structured
    seed: 11,29,47,71,101,131,173,211,257,307
