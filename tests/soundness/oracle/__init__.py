"""A second reading of the audit format, which judges a claim at one set of parameter values.

It imports nothing from dynaudit and takes another route: finite differences and eigenvalues at 120 digits.
It can find a counterexample or confirm one. It proves nothing.
"""
