"""What is asked and what is answered, as frozen types in SI units."""
