"""What the generators make: one model with claims about it."""

import json
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction


@dataclass(frozen=True)
class Case:
    """`expected` is the verdict known by construction; where it is None the oracle judges."""

    model: dict
    claim: str
    given: str = ""
    some: bool = False
    values: dict = field(default_factory=dict)
    expected: str | None = None
    marginal: bool | None = None

    def table(self):
        keys = {"id": "claim", "model": "m", "given": self.given, "claim": self.claim}
        keys |= {"quantifier": "some" * self.some, "values": {name: str(v) for name, v in self.values.items()}}
        return {key: value for key, value in keys.items() if value}

    def text(self):
        """An audit file, which `dynaudit check` and benchmarks/reach.py both take."""
        note = f"  # expect: {self.expected}{' marginal' * bool(self.marginal)}" if self.expected else ""
        model = [f"{key} = {inline(value)}" for key, value in self.model.items() if value]
        claim = [f"{key} = {inline(value)}" for key, value in self.table().items()]
        return "\n".join(["format = 1", 'title = "Generated"', "[models.m]", *model, f"[[claims]]{note}", *claim, ""])


def inline(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def verdict(truth):
    return "proved" if truth else "refuted"


def equations(rates):
    return "\n".join(f"{state}' = {rate}" for state, rate in rates.items())


def disguised(case, rng):
    """The same claim with every name changed, the states reordered, and states and parameters rescaled."""
    model = case.model
    rates = dict(line.split("' = ") for line in model["equations"].splitlines())
    domains = {key: model[key].split() for key in ("parameters", "nonnegative", "real") if key in model}
    old = [*rates, *(name for names in domains.values() for name in names)]
    new = dict(
        zip(old, rng.sample(["E", "I", "S", "N", "e", "pi", "lambda", "gamma", "q", "k2"], len(old)), strict=True)
    )
    scale = {name: rng.choice((1, 2, 3, 1000, Fraction(1, 7))) for name in old}

    def rewritten(text):
        def replacement(match):
            argument, prefix, name = match.groups("")
            if name not in new:
                return match[0]
            bare = argument and text[match.end()] == ")"  # a parameter as the last argument of a term
            return argument + (new[name] if bare else f"({prefix}{new[name]}/({scale[name]}))")

        return re.sub(r"(, )?\b([A-Z]\w*\.)?([a-z]\w*)", replacement, text)

    def scaled(formulas):
        order = rng.sample(list(formulas), len(formulas))
        return {new[state]: f"({scale[state]}) ({rewritten(formulas[state])})" for state in order}

    changed = {key: " ".join(new[name] for name in names) for key, names in domains.items()}
    changed["equations"] = equations(scaled(rates))
    changed["equilibria"] = {
        name: rewritten(where) if isinstance(where, str) else scaled(where)
        for name, where in model["equilibria"].items()
    }
    values = {new[name]: value * scale[name] for name, value in case.values.items()}
    return replace(case, model=changed, claim=rewritten(case.claim), given=rewritten(case.given), values=values)
