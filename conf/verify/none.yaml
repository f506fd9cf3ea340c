# No check. Runs are tagged skipped.
name: none
