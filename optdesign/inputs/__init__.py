"""Files and mappings into a study: the only place that knows how people write things."""
