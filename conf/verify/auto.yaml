# A proof of the compiled circuit for every input, or an aimed sample where no proof finishes.
name: auto
