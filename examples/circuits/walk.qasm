// Two steps of a quantum walk on a cycle of 32 sites.
OPENQASM 3.0;
include "stdgates.inc";
qubit coin;
qubit[5] site;
bit[5] found;

gate forward c, s0, s1, s2, s3, s4 {
  ctrl(5) @ x s0, s1, s2, s3, c, s4;
  ctrl(4) @ x s0, s1, s2, c, s3;
  ctrl(3) @ x s0, s1, c, s2;
  ctrl(2) @ x s0, c, s1;
  ctrl(1) @ x c, s0;
}

gate back c, s0, s1, s2, s3, s4 {
  negctrl(5) @ x s0, s1, s2, s3, c, s4;
  negctrl(4) @ x s0, s1, s2, c, s3;
  negctrl(3) @ x s0, s1, c, s2;
  negctrl(2) @ x s0, c, s1;
  negctrl(1) @ x c, s0;
}

h coin;
forward coin, site[0], site[1], site[2], site[3], site[4];
back coin, site[0], site[1], site[2], site[3], site[4];
h coin;
forward coin, site[0], site[1], site[2], site[3], site[4];
back coin, site[0], site[1], site[2], site[3], site[4];
found = measure site;
