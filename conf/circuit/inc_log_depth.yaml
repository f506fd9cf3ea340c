# A prefix-tree incrementer of logarithmic depth.
name: inc_log_depth
