"""Hydra loads sweepers from this namespace only. Every Hydra program imports it, so it is kept light."""
