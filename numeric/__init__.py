"""Lambdified code, intervals, integration and continuation."""
