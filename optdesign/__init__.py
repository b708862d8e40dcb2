"""Design a compressed-air system for the least cost over its life."""
