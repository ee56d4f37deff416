"""Stochastic lattice models: rules, kernels, ensembles and the mean field."""
