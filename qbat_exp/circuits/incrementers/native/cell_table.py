"""The cells, as text. Each has the fewest CX that a breadth-first search over CX networks found for its shape.

A row is the roles, the exit, the gates on the way up and the gates on the way down. Wire 0 holds the carry c; x and y
are the next bit and the one above it, a is a clean ancilla, and s is a site that an earlier cell has spent. The way up
leaves the next carry on the exit wire. The way down adds c to the bits and restores every other wire, with no phase
left over. A top cell has no exit. `cx12` is a CX from wire 1 to wire 2, so the gates also say which wires are coupled.
"""

ROWS: tuple[tuple[str, int | None, str, str], ...] = (
    ("cs", 1, "cx01 cx10 cx01", "cx01 cx10 cx01"),
    ("cx", None, "", "cx01"),
    ("cxy", None, "", "t0 t1 h2 t2 cx12 tdg2 cx02 t2 cx12 tdg2 cx02 h2 cx01 tdg1"),
    ("cyx", None, "", "t0 t2 h1 t1 cx12 tdg2 cx01 tdg1 cx12 cx01 cx12 t2 cx12 h1 tdg2"),
    ("cxy", None, "", "t0 t1 h2 t2 cx20 tdg0 cx01 t1 cx20 cx01 tdg1 cx20 cx01 cx20 h2 tdg1"),
    ("cax", 1, "h1 t1 cx01 tdg1 cx21 t1 cx01 tdg1 h1 z1", "h1 tdg1 cx01 t1 cx21 tdg1 cx01 t1 h1 cx02"),
    ("cax", 1, "h1 t1 cx01 tdg1 cx21 t1 cx01 tdg1 h1 z1", "h1 tdg1 cx01 t1 cx21 tdg1 cx12 cx01 t1 cx12 h1"),
    ("cax", 0, "h1 t1 cx01 tdg1 cx21 t1 cx10 tdg0 cx01 h0 z0", "h0 tdg0 cx12 cx01 t1 cx10 cx21 t1 cx01 tdg1 h1"),
    ("cax", 2, "h1 t1 cx21 tdg1 cx01 t1 cx12 tdg2 cx21 h2 z2", "h2 tdg2 cx01 cx21 tdg1 cx12 cx01 t1 cx21 t1 h1"),
    ("cxa", 0, "h2 t2 cx20 tdg0 cx02 cx10 t0 cx20 tdg0 h0 z0", "h0 tdg0 cx20 t0 cx10 tdg0 cx02 t2 cx20 h2 cx01"),
    ("cax", 1, "h1 t1 cx01 tdg1 cx20 cx01 tdg1 cx20 cx01 t1 h1", "h1 tdg1 cx01 t1 cx20 cx01 t1 cx20 cx01 tdg1 h1 cx02"),
    (
        "caxy",
        1,
        "sdg3 h1 t1 cx31 tdg1 h1 t1 cx01 tdg1 cx21 t1 cx01 tdg1 cx21 h1 t1 cx31 tdg1 h1 z1",
        "h1 t1 cx31 tdg1 h1 tdg1 cx01 t1 cx21 tdg1 cx01 t1 cx21 h1 t1 cx31 tdg1 h1 h3 cx31 t1 cx21 tdg1 cx01 t1 cx21 "
        "tdg1 cx31 h3 cx12 cx01 s3",
    ),
    (
        "cayx",
        2,
        "sdg2 h1 t1 cx21 tdg1 h1 t1 cx01 tdg1 cx31 t1 cx01 tdg1 cx31 h1 t1 cx12 tdg2 cx21 h2 z2",
        "h1 t1 cx01 tdg1 cx31 t1 cx01 tdg1 cx31 h1 h2 t2 cx21 t1 cx12 h1 tdg1 cx13 t3 cx01 t1 cx13 cx01 cx13 tdg3 "
        "cx13 h1 tdg1 cx21 tdg1 h1 s2",
    ),
    (
        "cxya",
        0,
        "sdg2 h3 t3 cx30 tdg0 cx03 h0 t0 cx10 tdg0 cx20 t0 cx10 tdg0 cx20 h0 t0 cx30 tdg0 h0 z0",
        "h0 t0 cx30 tdg0 h0 tdg0 cx10 t0 cx20 tdg0 cx10 t0 cx20 h0 t0 cx30 tdg0 h0 h2 cx20 t0 cx10 tdg0 cx30 t0 cx10 "
        "tdg0 cx20 h2 cx01 cx03 s2",
    ),
    (
        "caxy",
        0,
        "sdg3 h1 t1 cx01 tdg1 h1 t1 cx21 tdg1 cx31 t1 cx21 tdg1 cx31 h1 t1 cx10 tdg0 cx01 h0 z0",
        "h0 t0 cx01 tdg1 cx10 h1 tdg1 cx21 t1 cx31 tdg1 cx21 t1 cx31 h1 t1 cx01 tdg1 h1 h3 cx31 t1 cx21 tdg1 cx01 t1 "
        "cx21 tdg1 cx31 h3 cx12 cx01 s3",
    ),
    (
        "caxy",
        1,
        "sdg3 h1 t1 cx10 tdg0 cx01 h0 t0 cx20 tdg0 cx30 t0 cx20 tdg0 cx30 h0 t0 cx01 tdg1 cx10 h1 z1",
        "h1 t1 cx10 tdg0 cx01 h0 tdg0 cx20 t0 cx30 tdg0 cx20 t0 cx30 h0 t0 cx10 tdg0 h0 h3 cx30 t0 cx20 tdg0 cx10 t0 "
        "cx20 tdg0 cx30 h3 cx01 cx02 s3",
    ),
    (
        "cayx",
        1,
        "sdg2 h1 t1 cx01 tdg1 h1 t1 cx12 tdg2 cx23 t3 cx12 cx32 tdg2 cx23 cx12 h1 t1 cx01 tdg1 h1 z1",
        "h1 t1 cx01 tdg1 h1 tdg1 cx12 t2 cx23 tdg3 cx12 cx32 t2 cx23 cx12 h1 t1 cx01 tdg1 h1 h2 t2 cx01 cx23 tdg3 "
        "cx12 tdg2 cx23 cx12 cx23 t3 cx23 h2 cx01 s2",
    ),
    (
        "cyxa",
        2,
        "sdg1 h3 t3 cx32 tdg2 cx23 h2 t2 cx21 tdg1 cx10 t0 cx01 cx21 tdg1 cx10 cx21 h2 t2 cx32 tdg2 h2 z2",
        "h2 t2 cx32 tdg2 h2 tdg2 cx21 t1 cx10 tdg0 cx01 cx21 t1 cx10 cx21 h2 t2 cx23 tdg3 cx32 h3 h1 t1 cx12 tdg2 "
        "cx01 tdg1 cx12 cx01 cx12 t2 cx12 h1 s1",
    ),
    (
        "cyxa",
        0,
        "sdg1 h3 t3 cx30 tdg0 cx03 h0 t0 cx01 tdg1 cx12 t2 cx01 cx21 tdg1 cx12 cx01 h0 t0 cx30 tdg0 h0 z0",
        "h0 t0 cx30 tdg0 h0 tdg0 cx01 t1 cx12 tdg2 cx01 cx21 t1 cx12 cx01 h0 t0 cx03 tdg3 cx30 h3 h1 t1 cx12 tdg2 "
        "cx01 tdg1 cx12 cx01 cx12 t2 cx12 h1 s1",
    ),
    (
        "cxay",
        3,
        "sdg3 h2 t2 cx32 tdg2 h2 t2 cx21 tdg1 cx10 t0 cx01 cx21 tdg1 cx10 cx21 h2 t2 cx23 tdg3 cx32 h3 z3",
        "h2 t2 cx21 tdg1 cx10 t0 cx01 cx21 tdg1 cx10 cx21 h2 h3 t3 cx32 t2 cx23 h2 tdg2 cx12 t2 cx01 cx12 t2 cx01 "
        "cx12 tdg2 cx01 cx12 h2 tdg2 cx32 tdg2 h2 s3",
    ),
    (
        "cxay",
        1,
        "sdg3 h2 t2 cx21 tdg1 cx12 h1 t1 cx10 tdg0 cx03 t3 cx10 cx30 tdg0 cx03 cx10 h1 t1 cx21 tdg1 h1 z1",
        "h1 t1 cx21 tdg1 h1 tdg1 cx10 t0 cx03 tdg3 cx10 cx30 t0 cx03 cx10 h1 t1 cx12 tdg2 cx21 h2 h3 t3 cx30 tdg0 "
        "cx01 t1 cx30 cx01 tdg1 cx30 cx01 cx30 h3 s3",
    ),
    (
        "cayx",
        2,
        "sdg2 h1 t1 cx21 tdg1 h1 t1 cx10 tdg0 cx03 t3 cx10 cx30 tdg0 cx03 cx10 h1 t1 cx12 tdg2 cx21 h2 z2",
        "h1 t1 cx10 tdg0 cx03 t3 cx10 cx30 tdg0 cx03 cx10 h1 h2 t2 cx21 t1 cx12 h1 tdg1 cx10 t0 cx03 tdg3 cx10 cx03 "
        "t3 cx10 cx03 cx10 h1 tdg1 cx21 tdg1 h1 s2",
    ),
    (
        "cayx",
        0,
        "sdg2 h1 t1 cx01 tdg1 h1 t1 cx12 tdg2 cx23 t3 cx12 cx32 tdg2 cx23 cx12 h1 t1 cx10 tdg0 cx01 h0 z0",
        "h0 t0 cx01 tdg1 cx10 h1 tdg1 cx12 t2 cx23 tdg3 cx12 cx32 t2 cx23 cx12 h1 t1 cx01 tdg1 h1 h2 t2 cx01 cx23 "
        "tdg3 cx12 tdg2 cx23 cx12 cx23 t3 cx23 h2 cx01 s2",
    ),
    (
        "cyxa",
        3,
        "sdg1 h3 t3 cx30 tdg0 cx03 h0 t0 cx01 tdg1 cx12 t2 cx01 cx21 tdg1 cx12 cx01 h0 t0 cx03 tdg3 cx30 h3 z3",
        "h3 t3 cx30 tdg0 cx03 h0 tdg0 cx01 t1 cx12 tdg2 cx01 cx21 t1 cx12 cx01 h0 t0 cx03 tdg3 cx30 h3 h1 t1 cx12 "
        "tdg2 cx01 tdg1 cx12 cx01 cx12 t2 cx12 h1 s1",
    ),
)
