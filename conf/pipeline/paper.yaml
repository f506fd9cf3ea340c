# One call of transpile.
name: paper
