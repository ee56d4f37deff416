"""Draws saved results. It computes no mathematics."""
