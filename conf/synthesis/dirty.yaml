# A v-chain on ancillas in any state (synth_mcx_n_dirty_i15).
name: dirty
