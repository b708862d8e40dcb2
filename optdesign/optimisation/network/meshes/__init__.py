"""Looped blocks with too many sizings to list: heuristics for designs, and bounds for proofs."""
