# An incrementer of linear cost with a handful of ancillas.
name: inc_low_ancilla
