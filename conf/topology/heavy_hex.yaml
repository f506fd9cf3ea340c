# The first sites that a breadth-first search meets, from topology.root in the graph of topology.distance.
name: heavy_hex
