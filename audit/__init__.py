"""Reads audit files, turns their statements into questions, and gives verdicts."""
