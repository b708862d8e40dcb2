"""The shortlist of stations, and the bounds that keep it short."""
