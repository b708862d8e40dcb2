"""Bytes into rows of cells, or into keys."""
