"""Files into a study: the only place that knows how people write things."""
