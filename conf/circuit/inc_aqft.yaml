# The same on an approximate transform, which keeps the rotations down to pi/2^circuit.degree.
name: inc_aqft
