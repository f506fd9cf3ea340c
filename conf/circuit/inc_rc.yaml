# Ripple-carry incrementer with exact Toffolis.
name: inc_rc
