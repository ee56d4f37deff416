"""The limits on input, each well above real use. docs/limits.md lists them."""

FILE_BYTES = 4_000_000
IMPORT_BYTES = 10_000_000
FORMULA_CHARACTERS = 100_000
SYMBOLS = 20_000
NAME_CHARACTERS = 200
NESTING = 50
DEPTH = 150  # the tree walkers recurse, and must stay inside Python's stack
EXPANDED_SIZE = 200_000
DIGITS = 1000
DECIMAL_EXPONENT = 400  # takes in every double
EXPONENT = 1000
DEGREE = 10_000
NUMBER_BITS = 100_000
PRIMES = 10
STATES = 200
NAMES = 5000
ROWS = 10_000
CLAIMS = 20_000
ANTIMONY_SECONDS = 60
