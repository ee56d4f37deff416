"""Arguments about every solution that starts with all states positive: its bounds, and where it ends."""
