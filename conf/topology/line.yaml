# A path.
name: line
