# Whatever the installed Qiskit gives as synth_mcx_n_clean_m15.
name: clean_qiskit
