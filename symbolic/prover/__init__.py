"""Decides formulas over the reals. It knows nothing of differential equations."""
