"""Running many searches: in this process, in local processes, or on a cluster."""
