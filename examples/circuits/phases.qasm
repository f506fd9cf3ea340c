// A phase that grows with the number of low bits that are all 1.
OPENQASM 3.0;
include "stdgates.inc";
qubit[10] q;

ctrl(2) @ p(0.2) q[0], q[1], q[2];
ctrl(3) @ p(0.3) q[0], q[1], q[2], q[3];
ctrl(4) @ p(0.4) q[0], q[1], q[2], q[3], q[4];
ctrl(5) @ p(0.5) q[0], q[1], q[2], q[3], q[4], q[5];
ctrl(6) @ p(0.6) q[0], q[1], q[2], q[3], q[4], q[5], q[6];
ctrl(7) @ p(0.7) q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7];
ctrl(8) @ p(0.8) q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7], q[8];
ctrl(9) @ p(0.9) q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7], q[8], q[9];
