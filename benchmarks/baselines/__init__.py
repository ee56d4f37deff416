"""What one would write without dynaudit: a script on z3 alone, and one on sympy.solve. See ../peers.py."""
