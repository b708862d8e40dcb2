"""Keys and tables into a study or a design."""
