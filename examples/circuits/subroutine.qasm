// A whole subroutine under five controls.
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] enable;
qubit[4] q;

gate step a, b, c, d {
  h a;
  cx a, b;
  ry(0.7) c;
  swap b, c;
  rz(1.1) a;
  cx c, d;
  rx(0.4) b;
}

ctrl(5) @ step enable[0], enable[1], enable[2], enable[3], enable[4], q[0], q[1], q[2], q[3];
