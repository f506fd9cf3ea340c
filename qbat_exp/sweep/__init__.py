"""From overrides to stored runs: the grid, batches, resume, time-outs and progress."""
