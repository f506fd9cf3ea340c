# Your own device, from the edge list at topology.path.
name: file
