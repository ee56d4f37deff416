"""Reading mathematics, typed in ASCII, Unicode or LaTeX, into the nodes of `syntax`.

Text goes through lexer (spellings), layout or equations (lines and brackets), resolution (names), and then the
grammar, whose rules `phrases` turns into nodes.
"""

from dynaudit.symbolic.notation.names import find_name, parse_names, require_name
from dynaudit.symbolic.notation.parser import parse_expression, parse_statement
from dynaudit.symbolic.notation.printer import to_text
from dynaudit.symbolic.notation.scope import Scope

__all__ = ["Scope", "find_name", "parse_expression", "parse_names", "parse_statement", "require_name", "to_text"]
