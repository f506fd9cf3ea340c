// Adds a to b, modulo 16. carry_up leaves a carry in a, and sum_down takes it away.
OPENQASM 2.0;
include "qelib1.inc";
qreg carry[1];
qreg a[4];
qreg b[4];

gate carry_up c, bi, ai { cx ai, bi; cx ai, c; ccx c, bi, ai; }
gate sum_down c, bi, ai { ccx c, bi, ai; cx ai, c; cx c, bi; }

carry_up carry[0], b[0], a[0];
carry_up a[0], b[1], a[1];
carry_up a[1], b[2], a[2];
cx a[2], b[3];
cx a[3], b[3];
sum_down a[1], b[2], a[2];
sum_down a[0], b[1], a[1];
sum_down carry[0], b[0], a[0];
