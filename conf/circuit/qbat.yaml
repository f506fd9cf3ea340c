# The paper's cascade: one MCX for each bit, controlled by all the less significant bits.
name: qbat
