# SABRE chooses the initial layout.
name: sabre
