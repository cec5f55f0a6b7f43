"""Compiled sampler state, its moves, and the driver that runs chains."""
