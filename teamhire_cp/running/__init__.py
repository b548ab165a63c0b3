"""What every solve runs under: its options, its clock, and the best team and bound so far."""
