"""Claims on lattices: reading them, estimating what they name, and their statistical verdicts."""
