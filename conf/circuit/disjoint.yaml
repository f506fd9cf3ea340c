# The same nested controls, with a separate target for each stage.
name: disjoint
