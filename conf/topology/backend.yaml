# A recorded IBM device without its dead couplers: topology.name=sherbrooke, or by default fez. Needs the extra ibm.
name: backend
