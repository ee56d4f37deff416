"""Formulas: read from a small subset of TeX into a tree, and written from it as MathML, LaTeX or plain text."""
