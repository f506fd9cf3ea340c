# Basis inputs with their phases, at full width, and a proof of the logical circuit where one applies.
name: auto
