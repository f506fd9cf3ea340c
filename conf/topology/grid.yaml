# A square lattice, filled row by row.
name: grid
