"""A hunt for wrong verdicts: generated claims, and an oracle that shares no code with dynaudit."""
