# @package _global_
# Four heavy-hex subgraphs of each size (V-G). The roots are the centre (24), the degree-3 site nearest to it (93), a site
# half way out (15) and one on the rim (0).
grids:
  - m: 12,20,30
    synthesis: clean
    order: shared_first,shared_last
    topology: heavy_hex
    topology.root: &roots 24,93,15,0
    seed: 11,29,47,71,101,131,173,211,257,307
  - m: 12,20,30
    synthesis: noaux
    topology: heavy_hex
    topology.root: *roots
    seed: 11,47,101
