# Ripple-carry incrementer with relative-phase Toffolis for the carries.
name: inc_opt
