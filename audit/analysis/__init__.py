"""Claims of our own making: a model's analysis, and corrections. Each is proposed here and left to the prover."""
