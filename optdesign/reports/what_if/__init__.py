"""The reports of sweeps and of risk."""
