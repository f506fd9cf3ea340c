"""The counts of others: for the usual benchmark of circuit optimisers, and for a successor that measures."""

NAM = "Nam et al."
CREDIT = (
    f"{NAM}: counted in the circuits that came with Nam, Ross, Su, Childs and Maslov, “Automated optimization of large "
    "quantum circuits with continuous parameters” (2018). They add no qubit."
)

# The count, and how the SHA-256 of Feynman's .qc and OpenQASM files starts. Anyone's file may have such a name.
BENCHMARK = {
    "adder_8": (291, "a1853896f8f5", "82eea416000b"),
    "barenco_tof_10": (130, "d814308c0d46", "6b6294651b86"),
    "csla_mux_3": (70, "c7efd4da4994", "197f68bfba0d"),
    "csum_mux_9": (140, "cce08cd1773f", "2af256ad36df"),
    "gf2^4_mult": (99, "18a65bfd1da2", "f3a787e9044b"),
    "gf2^8_mult": (405, "dd76f74551df", "703761a6de34"),
    "mod5_4": (28, "40bb75955526", "c277690c4715"),
    "mod_mult_55": (40, "353063b69de6", "331cdd418872"),
    "mod_red_21": (77, "03601fcdd431", "d0c8553e0687"),
    "qcla_com_7": (132, "5665bb5381f1", "d02717914bf2"),
    "rc_adder_6": (71, "1e9ec1c095cf", "b7fff2267fe0"),
    "tof_10": (70, "b704f60f63d8", "9eb83815d731"),
    "tof_5": (30, "400340d009c5", "97307839a9b3"),
    "vbe_adder_3": (50, "61f426d22251", "661014e32278"),
}
_BY_DIGEST = {digest: count for count, *digests in BENCHMARK.values() for digest in digests}

# Two-qubit gates and T gates of a 30-bit successor, on full connectivity.
PEERS = {"Qrisp, measuring": {"cx": 225, "t_count": 112}, "PennyLane, measuring": {"cx": 202, "t_count": 116}}
PEER_CREDIT = (
    "Qrisp and PennyLane are the counts of those projects' own adders, which undo an AND by measurement after Gidney "
    "(2018). They are quoted, not runs of this store."
)


def published_cx(sha256: str) -> float:
    """On full connectivity. NaN for any other file."""
    return _BY_DIGEST.get(sha256[:12], float("nan"))
