"""Reads files that are past each limit, under a cap on memory, and prints each refusal as JSON."""

import json
import resource
import signal
import sys
from pathlib import Path

from dynaudit.audit.reading import read_models
from dynaudit.symbolic import limits
from dynaudit.symbolic.errors import InputError

CPU_SECONDS = 2
MEMORY_BYTES = 2**30


def audit(side="a", more="", claim=""):
    claims = f'[[claims]]\nid = "c"\nclaim = "a > 0"\n{claim}' if claim else ""
    return f"format = 1\n[models.m]\nequations = '''x' = {side}'''\nparameters = 'a n'\n{more}\n{claims}"


def defined(first, step, count):
    return "define = '''" + "\n".join([first, *(step.format(at + 1, at) for at in range(count))]) + "'''"


FILES = {
    "file.toml": lambda: audit() + "#" * limits.FILE_BYTES,
    "import.ode": lambda: "#" * (limits.IMPORT_BYTES + 1),
    "formula.toml": lambda: audit("a + " * limits.FORMULA_CHARACTERS + "a"),
    "name.toml": lambda: audit("a" * 50_000),
    "brackets.toml": lambda: audit("(" * 20_000 + "a" + ")" * 20_000),
    "fractions.toml": lambda: audit(r"\frac{1}{" * 5000 + "a" + "}" * 5000),
    "signs.toml": lambda: audit("-" * 20_000 + "a"),
    "powers.toml": lambda: audit("a^" * 20_000 + "a"),
    "toml.toml": lambda: "a = " + "[" * 100_000,
    "key.toml": lambda: "a." * 100_000 + "a = 1",
    "tower.toml": lambda: audit("9^9^9"),
    "tower-of-values.toml": lambda: audit("a^a^a", claim="values = { a = 9 }"),
    "tower-in-a-value.toml": lambda: audit(claim='values = { a = "9^9^9" }'),
    "exponent.toml": lambda: audit("x^n", claim="values = { n = 1e9 }"),
    "degree.toml": lambda: audit("((1 + x)^1000)^1000"),
    "bits.toml": lambda: audit("1e400^1000"),
    "decimal.toml": lambda: audit("1e999999999"),
    "float.toml": lambda: audit(claim="values = { a = 1e99999999999999999999 }"),
    "digits.toml": lambda: audit(claim=f"values = {{ a = {'9' * 100_000} }}"),
    "doubling.toml": lambda: audit("d60", defined("d0 = x", "d{0} = d{1} + x d{1}", 60)),
    "composing.toml": lambda: audit("f60(x)", defined("f0(u) = u + 1", "f{0}(u) = f{1}(f{1}(u))", 60)),
    "states.toml": lambda: audit("a" + "".join(f"\nx{at}' = 1" for at in range(limits.STATES))),
    "names.toml": lambda: audit(more=f"real = '{' '.join(f'p{at}' for at in range(limits.NAMES))}'"),
    "rows.toml": lambda: audit(claim=f"rows = [{'{ a = 1 },' * (limits.ROWS + 1)}]"),
    "claims.toml": lambda: audit() + '[[claims]]\nid = "c"\nclaim = "a > 0"\n' * (limits.CLAIMS + 1),
    "array.ode": lambda: "x[1..99999999]'=1",
    "tower.ode": lambda: "par a=9\nx'=a^(a^a)",
    "tower.ant": lambda: "x' = 9^(9^9)",
    "brackets.ant": lambda: "x' = " + "(" * 100_000,
    "nested.xml": lambda: "<sbml>" + "<a>" * 100_000,
}


def too_slow(*_):
    raise TimeoutError(f"no refusal within {CPU_SECONDS} s")


def refusal(path):
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)  # processor time, which a busy machine does not stretch
    try:
        read_models(path)
    except (InputError, TimeoutError) as error:
        return str(error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "accepted"


if __name__ == "__main__":
    import libsbml  # noqa: F401 - loading it is not part of any refusal

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    refusals = {}
    for name, text in FILES.items():
        file = Path(sys.argv[1], name)
        file.write_text(text())
        refusals[name] = refusal(file)
    print(json.dumps(refusals))
