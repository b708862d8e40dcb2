"""A study from a compressed-air assessment that DOE's MEASUR exported."""
