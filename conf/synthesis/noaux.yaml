# The paper's A0: no ancillas (synth_mcx_noaux_v24).
name: noaux
