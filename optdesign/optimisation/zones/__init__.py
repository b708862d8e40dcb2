"""Which consumers to serve apart, and how."""
