# Incrementer in the Fourier basis.
name: inc_qft
