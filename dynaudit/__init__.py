"""Check published analyses of dynamical models."""
