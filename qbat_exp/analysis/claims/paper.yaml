# The numerical claims of Wei-Chang Yeh, "Shared-End-First Ancilla-Chain Ordering for Nested Multi-Controlled Cascades:
# A Reversible Binary-Addition-Tree Study", by the section that reports them. A value that it repeats is listed once.
# No other file holds a value from the paper, and these are only ever compared with.
#
#   paper         the value as printed, since its digits set the rounding; or a formula in m
#   measure       a function of measures.py or study_measures.py
#   study, where  the runs: the study's points that have these factors (-1 and "" mean unset)
#   against       the factors that differ for the runs on the other side of a gain, ratio or difference
#   metric        a stored metric, or a formula in several; cx by default
#   papers_own    about the paper's own machine or coverage, so not comparable; ours is shown if there is one
#   frontier      also shown beside our constructions in the frontier table and figure

selections:
  - &a0 {synthesis: noaux, topology: full}
  - &a1 {synthesis: clean, topology: full}
  - &first {synthesis: clean, topology: full, orientation: shared_first}
  - &last {synthesis: clean, topology: full, orientation: shared_last}
  - &audited {synthesis: clean, opt_level: 3}
  - &disjoint {circuit: disjoint, synthesis: clean}

notes:
  - &own_coverage The paper's own coverage. Our verifier works at any width, so the counts are not comparable.
  - &own_rows The paper does not say which points make up this count, so our study has another size.
  - &own_placement The paper does not give its placement algorithm; ours is layout=structured.
  - &own_roots >-
    The paper names neither its roots nor its measure of spread; ours is (max − min) / median.
    A single seed gives no such spread, so this is exact or differs.
  - &own_subgraph The paper does not name its heavy-hex root, so our subgraph may be another.
  - &own_gpu Measured on the paper's GPU. Ours is from Qiskit Aer, on the machine that made the run.
  - &own_rounding Rounding noise of the paper's simulator and random state. Ours is from Qiskit Aer.

claims:
  III-D:
    - text: Production rows
      paper: "4,860"
      measure: rows
      study: production
    - text: Production compilations, at level 0 and level 3
      paper: "9,720"
      measure: compilations
      study: production
    - text: Production points that crashed or timed out
      paper: "0"
      measure: unfinished
      study: production
    - text: Sites of the device, for A0 and A1 alike
      paper: "2*m - 3"
      measure: formula
      study: production
      metric: sites
  III-F:
    - text: Mirror pairs with equal CX
      paper: "120"
      measure: mirrored_counts
      study: mirror
      note: &renumbered >-
        The 120 pairs are our choice. On full connectivity, direction R is compiled with its data qubits renumbered.
        Without that, Qiskit's two-qubit resynthesis makes shared-end-last mirrors differ by 4 in depth.
    - text: Mirror pairs with equal depth
      paper: "120"
      measure: mirrored_counts
      study: mirror
      metric: depth
      note: *renumbered
    - text: Mirror pairs with the same gates before routing
      paper: "120"
      measure: mirrored_gates
      study: mirror
      note: Compares hashes of the logical circuits, that of R with its data qubits reversed.
    - text: Production rows verified after compiling
      paper: "720"
      measure: verified
      study: production
      papers_own: true
      note: *own_coverage
    - text: Production rows left unverified
      paper: "4,140"
      measure: unverified
      study: production
      papers_own: true
      note: *own_coverage
  III-G:
    - text: Arithmetic rows
      paper: "11,880"
      measure: rows
      study: arithmetic
      papers_own: true
      note: *own_rows
    - text: Arithmetic compilations
      paper: "23,760"
      measure: compilations
      study: arithmetic
      papers_own: true
      note: *own_rows
    - text: Arithmetic points that crashed or timed out
      paper: "0"
      measure: unfinished
      study: arithmetic
    - text: Arithmetic circuits found incorrect
      paper: "0"
      measure: incorrect
      study: arithmetic
      metric: verification
      note: An approximate QFT counts as correct if its error is the one that its degree predicts.
  III-I:
    - text: Generality runs
      paper: "120"
      measure: rows
      study: generality
    - text: Generality configurations whose CX varies with the seed
      paper: "0"
      measure: varying
      study: generality
      by: [circuit, synthesis, order, m]
    - text: Generality circuits found incorrect
      paper: "0"
      measure: incorrect
      study: generality
      metric: verification
  IV-C, IV-D:
    - text: Steps before the successor returns to all zeros
      paper: "2**m"
      measure: formula
      study: production
      where: {synthesis: clean, topology: full, m: [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]}
      metric: cycle_length
      note: A theorem for every m. We iterate A1 as built, in both directions and orders, where that is cheap.
    - text: Serial depth of the logical cascade, in MCX gates
      paper: "m"
      measure: formula
      study: production
      where: {topology: full}
      metric: serial_depth
  Table I:
    - text: A0 qubits, with no ancilla
      paper: "m"
      measure: formula
      study: production
      where: *a0
      metric: qubits
    - text: A1 ancillas
      paper: "m - 3"
      measure: formula
      study: production
      where: *a1
      metric: qubits - m
    - text: A1 qubits
      paper: "2*m - 3"
      measure: formula
      study: production
      where: *a1
      metric: qubits
    - text: MCX blocks in A0 and A1
      paper: "m"
      measure: formula
      study: production
      where: {topology: full}
      metric: stages
    - text: Controls of the widest block in A0 and A1
      paper: "m - 1"
      measure: formula
      study: production
      where: {topology: full}
      metric: most_controls
  IV-E:
    - text: A1 CX at level 0, in all four configurations
      paper: "3*m**2 - 9*m + 7"
      measure: formula
      study: production
      where: *a1
      metric: cx_pre
    - text: CX of one block with k = m − 1 controls
      paper: "6*(m - 1) - 6"
      measure: step
      study: production
      where: *a1
      metric: cx_pre
      note: Measured as the growth of the level-0 count from m − 1 to m.
    - text: Inverse pairs across stages, shared end first
      paper: "(m - 4)*(m - 3)/2"
      measure: formula
      study: production
      where: *first
      metric: pairs_cross_stage
    - text: Inverse pairs at the widest stage boundary
      paper: "m - 4"
      measure: step
      study: production
      where: *first
      metric: pairs_cross_stage
      note: Measured as the growth of the pair count from m − 1 to m.
    - text: Inverse pairs across stages, shared end last
      paper: "0"
      measure: value
      study: production
      where: *last
      metric: pairs_cross_stage
    - text: A1 CX removed beyond six for each inverse pair
      paper: "2"
      measure: value
      study: production
      where: *a1
      metric: cx_pre - cx - 6*pairs_cross_stage
    - text: CX in the terminal two-qubit block
      paper: "3"
      measure: value
      study: production
      where: *a1
      metric: terminal_cx
    - text: First Weyl coordinate of that block
      paper: "pi/4"
      measure: formula
      study: production
      where: *a1
      metric: weyl_a
    - text: Its other two Weyl coordinates
      paper: "0"
      measure: formula
      study: production
      where: *a1
      metric: (weyl_b**2 + weyl_c**2)**0.5
    - text: A1 CX at level 3, shared end first
      paper: "12*m - 31"
      measure: formula
      study: production
      where: *first
    - text: A1 CX at level 3, shared end last
      paper: "3*m**2 - 9*m + 5"
      measure: formula
      study: production
      where: *last
    - text: A1 T count before cancellation
      paper: "4*m**2 - 13*m + 10"
      measure: formula
      study: production
      where: *a1
      metric: t_count_pre
    - text: A1 T count after it, shared end first
      paper: "15*m - 38"
      measure: formula
      study: production
      where: *first
      metric: t_count
  V-A:
    - text: Logical A1 circuits found incorrect, ancillas included
      paper: "0"
      measure: incorrect
      study: production
      where: *a1
      metric: verification.logical
      note: The paper samples inputs above m = 10; ours is a proof over all inputs.
    - text: Compiled production circuits found incorrect
      paper: "0"
      measure: incorrect
      study: production
      metric: verification
      note: Approximate means an infidelity from 1e-10 to 1e-4, as when level 3 drops small rotations.
  V-B:
    - text: Median CX gain of A1 over A0, full connectivity
      paper: "98.1%"
      measure: gain
      study: production
      where: *first
      against: {synthesis: noaux}
    - text: Median CX gain of A1 over A0, line
      paper: "93.1%"
      measure: gain
      study: production
      where: {<<: *first, topology: line}
      against: {synthesis: noaux}
    - text: Median CX gain of A1 over A0, heavy-hex
      paper: "94.6%"
      measure: gain
      study: production
      where: {<<: *first, topology: heavy_hex}
      against: {synthesis: noaux}
      note: *own_subgraph
    - text: Median depth gain of A1 over A0, full connectivity
      paper: "98.1%"
      measure: gain
      study: production
      where: *first
      against: {synthesis: noaux}
      metric: depth
    - text: Median depth gain of A1 over A0, line
      paper: "95.3%"
      measure: gain
      study: production
      where: {<<: *first, topology: line}
      against: {synthesis: noaux}
      metric: depth
    - text: Median depth gain of A1 over A0, heavy-hex
      paper: "94.8%"
      measure: gain
      study: production
      where: {<<: *first, topology: heavy_hex}
      against: {synthesis: noaux}
      metric: depth
      note: *own_subgraph
    - text: Configurations on full connectivity whose CX varies with the seed
      paper: "0"
      measure: varying
      study: production
      where: {topology: full}
      by: [synthesis, direction, order, m]
    - text: Configurations on full connectivity whose depth varies with the seed
      paper: "0"
      measure: varying
      study: production
      where: {topology: full}
      metric: depth
      by: [synthesis, direction, order, m]
    - text: Median CX saved by structured placement, A0, line
      paper: "-17.3%"
      measure: gain
      study: placement
      where: {synthesis: noaux, topology: line, layout: structured}
      against: {layout: sabre}
      note: *own_placement
    - text: Median CX saved by structured placement, A0, heavy-hex
      paper: "-6.2%"
      measure: gain
      study: placement
      where: {synthesis: noaux, topology: heavy_hex, layout: structured}
      against: {layout: sabre}
      note: *own_placement
    - text: Median CX saved by structured placement, A1, line
      paper: "59.7%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: line, layout: structured}
      against: {layout: sabre}
      note: *own_placement
    - text: Median CX saved by structured placement, A1, heavy-hex
      paper: "9.8%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: heavy_hex, layout: structured}
      against: {layout: sabre}
      note: *own_placement
    - text: CX gain of A1 over A0 at the five placement sizes, line, SABRE layout
      paper: "94.5%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: line, layout: sabre}
      against: {synthesis: noaux}
    - text: CX gain of A1 over A0 at the five placement sizes, line, structured layout
      paper: "98.6%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: line, layout: structured}
      against: {synthesis: noaux}
      note: *own_placement
    - text: CX gain of A1 over A0 at the five placement sizes, heavy-hex, SABRE layout
      paper: "95.3%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: heavy_hex, layout: sabre}
      against: {synthesis: noaux}
      note: *own_subgraph
    - text: CX gain of A1 over A0 at the five placement sizes, heavy-hex, structured layout
      paper: "96.4%"
      measure: gain
      study: placement
      where: {synthesis: clean, topology: heavy_hex, layout: structured}
      against: {synthesis: noaux}
      note: *own_placement
  V-C:
    - text: CX at level 0, m = 20, all four configurations
      paper: "1,027"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20}
      metric: cx_pre
    - text: CX at level 3, m = 20, L-ASC and R-DESC
      paper: "209"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_first}
    - text: Share of CX cancelled, m = 20, L-ASC and R-DESC
      paper: "79.6%"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_first}
      metric: cx_cancelled
    - text: Inverse pairs across stages, m = 20, L-ASC and R-DESC
      paper: "136"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_first}
      metric: pairs_cross_stage
    - text: CX at level 3, m = 20, L-DESC and R-ASC
      paper: "1,025"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_last}
    - text: Share of CX cancelled, m = 20, L-DESC and R-ASC
      paper: "0.2%"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_last}
      metric: cx_cancelled
    - text: Inverse pairs across stages, m = 20, L-DESC and R-ASC
      paper: "0"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_last}
      metric: pairs_cross_stage
    - text: Inverse pairs across stages in the whole audit
      paper: "520"
      measure: total
      study: mechanism
      where: *audited
      metric: pairs_cross_stage
    - text: Inverse pairs within a stage in the whole audit
      paper: "0"
      measure: total
      study: mechanism
      where: *audited
      metric: pairs_within_stage
    - text: Share of CX cancelled, m = 30, shared end first
      paper: "86.5%"
      measure: value
      study: production
      where: {<<: *first, m: 30}
      metric: cx_cancelled
    - text: Median share of CX cancelled in A0
      paper: "0.1%"
      measure: median
      study: production
      where: *a0
      metric: cx_cancelled
    - text: Greatest share of CX cancelled in A0 at the audited sizes
      paper: "1.2%"
      measure: greatest
      study: mechanism
      where: {synthesis: noaux, opt_level: 3}
      metric: cx_cancelled
  Table II:
    - text: CX at levels 0 to 3, m = 8, L-ASC
      paper: "127; 65; 65; 65"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 8, direction: L, order: asc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 8, L-DESC
      paper: "127; 127; 125; 125"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 8, direction: L, order: desc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 12, L-ASC
      paper: "331; 113; 113; 113"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 12, direction: L, order: asc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 12, L-DESC
      paper: "331; 331; 329; 329"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 12, direction: L, order: desc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 16, L-ASC
      paper: "631; 161; 161; 161"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 16, direction: L, order: asc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 16, L-DESC
      paper: "631; 631; 629; 629"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 16, direction: L, order: desc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 20, L-ASC
      paper: "1,027; 209; 209; 209"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 20, direction: L, order: asc}
      by: [opt_level]
    - text: CX at levels 0 to 3, m = 20, L-DESC
      paper: "1,027; 1,027; 1,025; 1,025"
      measure: values
      study: mechanism
      where: {synthesis: clean, m: 20, direction: L, order: desc}
      by: [opt_level]
  V-D:
    - text: "Disjoint targets: CX at level 0, m = 20"
      paper: "1,026"
      measure: value
      study: generality
      where: {<<: *disjoint, m: 20}
      metric: cx_pre
    - text: CX saved by the order, m = 20, in both clean cascades
      paper: "816"
      measure: difference
      study: generality
      where: {synthesis: clean, m: 20, orientation: shared_last}
      against: {orientation: shared_first}
    - text: "Disjoint targets: CX at level 0"
      paper: "3*m**2 - 9*m + 6"
      measure: formula
      study: generality
      where: *disjoint
      metric: cx_pre
    - text: "Disjoint targets: CX at level 3, shared end first"
      paper: "12*m - 30"
      measure: formula
      study: generality
      where: {<<: *disjoint, orientation: shared_first}
    - text: "Disjoint targets: CX at level 3, shared end last"
      paper: "3*m**2 - 9*m + 6"
      measure: formula
      study: generality
      where: {<<: *disjoint, orientation: shared_last}
    - text: "Disjoint targets: inverse pairs across stages, m = 12 and 20"
      paper: "36; 136"
      measure: values
      study: generality
      where: {<<: *disjoint, orientation: shared_first, m: [12, 20]}
      metric: pairs_cross_stage
      by: [m]
    - text: "Disjoint targets: inverse pairs within a stage"
      paper: "0"
      measure: value
      study: generality
      where: *disjoint
      metric: pairs_within_stage
    - text: "Disjoint targets: CX removed for each inverse pair"
      paper: "6"
      measure: formula
      study: generality
      where: {<<: *disjoint, orientation: shared_first}
      metric: (cx_pre - cx)/pairs_cross_stage
    - text: "Dirty chain: QBAT CX at level 0, m = 20"
      paper: "1,397"
      measure: value
      study: generality
      where: {circuit: qbat, synthesis: dirty, m: 20}
      metric: cx_pre
    - text: "Dirty chain: disjoint-target CX at level 0, m = 20"
      paper: "1,396"
      measure: value
      study: generality
      where: {circuit: disjoint, synthesis: dirty, m: 20}
      metric: cx_pre
    - text: "Dirty chain: CX saved by the order, in both cascades at every m"
      paper: "0"
      measure: difference
      study: generality
      where: {synthesis: dirty, orientation: shared_last}
      against: {orientation: shared_first}
  Table III:
    - text: Cascades whose level-0 CX depends on the order
      paper: "0"
      measure: varying
      study: generality
      metric: cx_pre
      by: [circuit, synthesis, m]
    - text: "QBAT, clean chain: CX at m = 20, shared end first and last"
      paper: "209; 1,025"
      measure: values
      study: generality
      where: {circuit: qbat, synthesis: clean, m: 20}
      by: [orientation]
    - text: "QBAT, clean chain: inverse pairs across stages, m = 20"
      paper: "136"
      measure: value
      study: generality
      where: {circuit: qbat, synthesis: clean, m: 20, orientation: shared_first}
      metric: pairs_cross_stage
    - text: "Disjoint targets, clean chain: CX at m = 20, shared end first and last"
      paper: "210; 1,026"
      measure: values
      study: generality
      where: {circuit: disjoint, synthesis: clean, m: 20}
      by: [orientation]
    - text: "Disjoint targets, clean chain: inverse pairs across stages, m = 20"
      paper: "136"
      measure: value
      study: generality
      where: {circuit: disjoint, synthesis: clean, m: 20, orientation: shared_first}
      metric: pairs_cross_stage
    - text: "QBAT, dirty chain: CX at m = 20, shared end first and last"
      paper: "1,395; 1,395"
      measure: values
      study: generality
      where: {circuit: qbat, synthesis: dirty, m: 20}
      by: [orientation]
    - text: "QBAT, dirty chain: inverse pairs across stages, m = 20"
      paper: "0"
      measure: value
      study: generality
      where: {circuit: qbat, synthesis: dirty, m: 20}
      metric: pairs_cross_stage
    - text: "Disjoint targets, dirty chain: CX at m = 20, shared end first and last"
      paper: "1,396; 1,396"
      measure: values
      study: generality
      where: {circuit: disjoint, synthesis: dirty, m: 20}
      by: [orientation]
    - text: "Disjoint targets, dirty chain: inverse pairs across stages, m = 20"
      paper: "0"
      measure: value
      study: generality
      where: {circuit: disjoint, synthesis: dirty, m: 20}
      metric: pairs_cross_stage
  V-E:
    - text: INC_RC CX on full connectivity
      paper: "11*m - 28"
      measure: formula
      study: arithmetic
      where: {circuit: inc_rc, topology: full}
    - text: CX ratio of QBAT to INC_RC on full connectivity
      paper: "(12*m - 31)/(11*m - 28)"
      measure: ratio_formula
      study: arithmetic
      where: {circuit: qbat, topology: full, direction: L}
      against: {circuit: inc_rc}
    - text: Limit of that ratio
      paper: "12/11"
      measure: ratio_of_slopes
      study: arithmetic
      where: {circuit: qbat, topology: full, direction: L}
      against: {circuit: inc_rc}
      note: The slopes of straight lines fitted to the two counts.
    - text: INC_RC qubits
      paper: "2*m - 3"
      measure: formula
      study: arithmetic
      where: {circuit: inc_rc, topology: full}
      metric: qubits
    - text: Qubits of the exact QFT incrementer
      paper: "m"
      measure: formula
      study: arithmetic
      where: {circuit: inc_qft, topology: full}
      metric: qubits
    - text: Topologies on which INC_OPT has fewer CX than QBAT, INC_RC and the exact QFT
      paper: "3"
      measure: cheapest
      study: arithmetic
      where: {circuit: inc_opt, m: 30, direction: L}
      against: {circuit: [qbat, inc_rc, inc_qft]}
      note: Judged at m = 30, on medians over seeds.
    - text: INC_OPT CX with a predicate, m = 30, k = 28
      paper: "195"
      measure: value
      study: predicate
      where: {circuit: inc_opt, m: 30, predicate: 28}
    - text: INC_RC CX with a predicate, m = 30, k = 28
      paper: "303"
      measure: value
      study: predicate
      where: {circuit: inc_rc, m: 30, predicate: 28}
    - text: QBAT CX with a predicate, m = 30, k = 28
      paper: "330"
      measure: value
      study: predicate
      where: {circuit: qbat, m: 30, predicate: 28}
    - text: CX that the predicate adds to each of the three
      paper: "1"
      measure: difference
      study: predicate
      where: &flagged {m: 30, predicate: 28}
      against: &bare {predicate: -1}
    - text: Qubits that it adds
      paper: "1"
      measure: difference
      study: predicate
      where: *flagged
      against: *bare
      metric: qubits
    - text: Toffoli gates that it adds
      paper: "0"
      measure: difference
      study: predicate
      where: *flagged
      against: *bare
      metric: t_count_pre
      note: Measured as the change in T count.
    - text: Predicate circuits found incorrect, phases included
      paper: "0"
      measure: incorrect
      study: predicate
      metric: verification
  Table IV:
    - text: QBAT CX, m = 30, full connectivity
      paper: "329"
      measure: value
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: full}
      frontier: true
    - text: INC_RC CX, m = 30, full connectivity
      paper: "302"
      measure: value
      study: arithmetic
      where: {circuit: inc_rc, m: 30, direction: L, topology: full}
      frontier: true
    - text: CX ratio of QBAT to INC_RC, m = 30, full connectivity
      paper: "1.089"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: full}
      against: {circuit: inc_rc}
    - text: Depth ratio of QBAT to INC_RC, m = 30, full connectivity
      paper: "1.433"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: full}
      against: {circuit: inc_rc}
      metric: depth
    - text: QBAT CX, m = 30, line
      paper: "2,196.5"
      measure: median
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: line}
      frontier: true
    - text: INC_RC CX, m = 30, line
      paper: "1,002"
      measure: median
      study: arithmetic
      where: {circuit: inc_rc, m: 30, direction: L, topology: line}
      frontier: true
    - text: CX ratio of QBAT to INC_RC, m = 30, line
      paper: "2.149"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: line}
      against: {circuit: inc_rc}
    - text: Depth ratio of QBAT to INC_RC, m = 30, line
      paper: "2.133"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: line}
      against: {circuit: inc_rc}
      metric: depth
    - text: QBAT CX, m = 30, heavy-hex
      paper: "5,101.5"
      measure: median
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: heavy_hex}
      frontier: true
      note: *own_subgraph
    - text: INC_RC CX, m = 30, heavy-hex
      paper: "927.5"
      measure: median
      study: arithmetic
      where: {circuit: inc_rc, m: 30, direction: L, topology: heavy_hex}
      frontier: true
      note: *own_subgraph
    - text: CX ratio of QBAT to INC_RC, m = 30, heavy-hex
      paper: "5.654"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: heavy_hex}
      against: {circuit: inc_rc}
      note: *own_subgraph
    - text: Depth ratio of QBAT to INC_RC, m = 30, heavy-hex
      paper: "6.607"
      measure: ratio
      study: arithmetic
      where: {circuit: qbat, m: 30, direction: L, topology: heavy_hex}
      against: {circuit: inc_rc}
      metric: depth
      note: *own_subgraph
    - text: Qubits of QBAT and INC_RC, m = 30
      paper: "57"
      measure: value
      study: arithmetic
      where: &both {circuit: [qbat, inc_rc], m: 30, direction: L}
      metric: qubits
    - text: Sites of their device, m = 30
      paper: "57"
      measure: value
      study: arithmetic
      where: *both
      metric: sites
  V-F:
    - text: QBAT CX under structured placement, m = 30, line
      paper: "869"
      measure: median
      study: placement
      where: {circuit: qbat, m: 30, topology: line, layout: structured, synthesis: clean}
      frontier: true
      note: *own_placement
    - text: CX ratio of QBAT to INC_RC under structured placement, m = 30, line
      paper: "1.665"
      measure: ratio
      study: placement
      where: {circuit: qbat, m: 30, topology: line, layout: structured, synthesis: clean}
      against: {circuit: inc_rc, synthesis: ""}
      note: *own_placement
    - text: QBAT CX under structured placement, m = 30, heavy-hex
      paper: "1,610"
      measure: median
      study: placement
      where: {circuit: qbat, m: 30, topology: heavy_hex, layout: structured, synthesis: clean}
      frontier: true
      note: *own_placement
    - text: CX ratio of QBAT to INC_RC under structured placement, m = 30, heavy-hex
      paper: "2.132"
      measure: ratio
      study: placement
      where: {circuit: qbat, m: 30, topology: heavy_hex, layout: structured, synthesis: clean}
      against: {circuit: inc_rc, synthesis: ""}
      note: *own_placement
  V-G:
    - text: Median relative CX spread over heavy-hex roots
      paper: "0.1649"
      measure: median_root_spread
      study: roots
      note: *own_roots
    - text: Median relative CX spread over seeds
      paper: "0.1149"
      measure: median_seed_spread
      study: roots
      note: *own_roots
    - text: Greatest relative CX spread over roots
      paper: "0.8914"
      measure: greatest_root_spread
      study: roots
      note: *own_roots
  V-H:
    - text: Circuits simulated on the GPU
      paper: "7"
      papers_own: true
      note: The paper lists four of them, and those are below.
    - text: Fidelity of a random state on 27 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 15, verify: statevector}
      metric: fidelity
    - text: Chance that the ancillas end in zero, on 27 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 15, verify: statevector}
      metric: ancilla_zero_probability
    - text: Fidelity of a random state on 29 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 16, verify: statevector}
      metric: fidelity
    - text: Chance that the ancillas end in zero, on 29 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 16, verify: statevector}
      metric: ancilla_zero_probability
    - text: Fidelity of a random state on 31 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 17, verify: statevector}
      metric: fidelity
    - text: Chance that the ancillas end in zero, on 31 qubits
      paper: "1"
      measure: formula
      study: coherent
      where: {m: 17, verify: statevector}
      metric: ancilla_zero_probability
  Table V:
    - text: Qubits at m = 15, 16 and 17
      paper: "27; 29; 31"
      measure: values
      study: coherent
      where: {m: [15, 16, 17], verify: statevector}
      metric: qubits
      by: [m]
    - text: CX, m = 15, L-ASC
      paper: "149"
      measure: value
      study: coherent
      where: &m15_asc {m: 15, order: asc, verify: statevector}
    - text: Seconds to simulate, m = 15, L-ASC
      paper: "1.2"
      measure: value
      study: coherent
      where: *m15_asc
      metric: simulation_seconds
      papers_own: true
      note: *own_gpu
    - text: Phase-aligned L2 error, m = 15, L-ASC
      paper: "1.96e-15"
      measure: value
      study: coherent
      where: *m15_asc
      metric: l2_error
      papers_own: true
      note: *own_rounding
    - text: CX, m = 15, L-DESC
      paper: "545"
      measure: value
      study: coherent
      where: &m15_desc {m: 15, order: desc, verify: statevector}
    - text: Seconds to simulate, m = 15, L-DESC
      paper: "3.5"
      measure: value
      study: coherent
      where: *m15_desc
      metric: simulation_seconds
      papers_own: true
      note: *own_gpu
    - text: Phase-aligned L2 error, m = 15, L-DESC
      paper: "4.30e-15"
      measure: value
      study: coherent
      where: *m15_desc
      metric: l2_error
      papers_own: true
      note: *own_rounding
    - text: CX, m = 16, L-ASC
      paper: "161"
      measure: value
      study: coherent
      where: &m16_asc {m: 16, order: asc, verify: statevector}
    - text: Seconds to simulate, m = 16, L-ASC
      paper: "5.1"
      measure: value
      study: coherent
      where: *m16_asc
      metric: simulation_seconds
      papers_own: true
      note: *own_gpu
    - text: Phase-aligned L2 error, m = 16, L-ASC
      paper: "1.91e-15"
      measure: value
      study: coherent
      where: *m16_asc
      metric: l2_error
      papers_own: true
      note: *own_rounding
    - text: CX, m = 17, L-ASC
      paper: "173"
      measure: value
      study: coherent
      where: &m17_asc {m: 17, order: asc, verify: statevector}
    - text: Seconds to simulate, m = 17, L-ASC
      paper: "21.9"
      measure: value
      study: coherent
      where: *m17_asc
      metric: simulation_seconds
      papers_own: true
      note: *own_gpu
    - text: Phase-aligned L2 error, m = 17, L-ASC
      paper: "2.03e-15"
      measure: value
      study: coherent
      where: *m17_asc
      metric: l2_error
      papers_own: true
      note: *own_rounding
  VI-B:
    - text: CX left at m = 20 once the audited pairs are hoisted out
      paper: "211"
      measure: value
      study: mechanism
      where: {<<: *audited, m: 20, orientation: shared_first}
      metric: cx_pre - 6*pairs_cross_stage
      note: The level-0 count less six for each audited pair. synthesis=hoisted is another circuit.
