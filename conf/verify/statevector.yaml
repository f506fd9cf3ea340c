# One random state through Aer's statevector, on verify.device.
name: statevector
