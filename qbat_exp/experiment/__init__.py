"""Points, and what it takes to run one. Only this room and those above it know a `Point`."""
