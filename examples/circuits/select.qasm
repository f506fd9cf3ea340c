// The SELECT of a block encoding: one of 16 Pauli strings, by a 4-bit index.
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] index;
qubit[4] q;

gate term0 a, b, c, d { x a; y c; }
gate term1 a, b, c, d { z a; z b; z c; z d; }
gate term2 a, b, c, d { x a; z c; }
gate term3 a, b, c, d { z a; z b; z d; }
gate term4 a, b, c, d { y a; x b; y d; }
gate term5 a, b, c, d {  }
gate term6 a, b, c, d { z a; x b; z c; }
gate term7 a, b, c, d { x a; z b; z c; x d; }
gate term8 a, b, c, d { y a; x b; x c; z d; }
gate term9 a, b, c, d { y a; z c; }
gate term10 a, b, c, d { x a; y b; y d; }
gate term11 a, b, c, d { z a; x b; y c; y d; }
gate term12 a, b, c, d { z a; z b; z d; }
gate term13 a, b, c, d { x a; z b; z c; x d; }
gate term14 a, b, c, d { y a; y b; z d; }
gate term15 a, b, c, d { x b; z c; y d; }

x index[0]; x index[1]; x index[2]; x index[3];
ctrl(4) @ term0 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term1 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1];
ctrl(4) @ term2 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term3 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1]; x index[2];
ctrl(4) @ term4 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term5 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1];
ctrl(4) @ term6 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term7 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1]; x index[2]; x index[3];
ctrl(4) @ term8 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term9 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1];
ctrl(4) @ term10 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term11 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1]; x index[2];
ctrl(4) @ term12 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term13 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0]; x index[1];
ctrl(4) @ term14 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
x index[0];
ctrl(4) @ term15 index[0], index[1], index[2], index[3], q[0], q[1], q[2], q[3];
