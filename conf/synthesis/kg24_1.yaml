# Khattar and Gidney, one clean ancilla (synth_mcx_1_clean_kg24).
name: kg24_1
