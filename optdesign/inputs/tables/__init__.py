"""Rows of cells into consumers, pipes, loads and catalogs."""
