"""Circuit files, device files, and the decoding of their text."""
