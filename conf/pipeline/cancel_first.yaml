# Simplify at level 1 on no device, then place and route.
name: cancel_first
