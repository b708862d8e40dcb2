"""What a long call tells its caller, and when it must stop."""
