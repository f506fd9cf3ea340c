"""The devices that circuits are compiled to."""
