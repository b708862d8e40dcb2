"""A logger's export as the load profile."""
