# A closed path.
name: ring
