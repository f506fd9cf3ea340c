# Our own router, which knows that any clean site can hold an ancilla.
name: beam
