from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = CHECKOUT.parent / "shared"
"""Outside circuit files. Tests that read them skip without them."""
