"""Many runs of one study: sweeps, risk and bids."""
