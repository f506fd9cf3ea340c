# Every pair of sites is coupled.
name: full
