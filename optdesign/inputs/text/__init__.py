"""Text into names, numbers and quantities."""
