"""A design's operation, rules and cost: the only source of a reported figure."""
