# Khattar and Gidney, two clean ancillas (synth_mcx_2_clean_kg24).
name: kg24_2
