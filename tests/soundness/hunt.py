"""Put generated claims to dynaudit, and hold each answer against what is known independently."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction

from .cases import disguised
from .labelled import SIDES
from .networks import network_cases
from .oracle.arithmetic import real
from .oracle.judge import EXACT, ROUNDED, outcomes
from .oracle.notation import conjuncts
from .oracle.sampling import admits
from .oracle.system import System, read_statement
from .planted import hopf_cases, spectrum_cases, takens_cases, zero_eigenvalue_cases
from .random_models import GENERIC, SPECIAL, grid, random_cases
from .roots import root_cases
from .thresholds import threshold_cases

GENERATORS = {
    "random": random_cases,
    "thresholds": threshold_cases,
    "networks": network_cases,
    "roots": root_cases,
    "spectra": spectrum_cases,
    "hopf": hopf_cases,
    "zero": zero_eigenvalue_cases,
    "takens": takens_cases,
}
EXACT_VERDICTS = ("proved", "refuted", "vacuous")
EVIDENCE = ("supported", "contradicted")


def witness_holds(statement, witness):
    """Whether a witness settles the claim; None where the oracle cannot tell."""
    system = statement.system
    if witness["functions"]:
        return None
    values = {name: Fraction(text) for name, text in witness["parameters"].items()}
    if any(values.get(name, value) != value for name, value in statement.values.items()):
        return False
    values = dict.fromkeys(system.domains, Fraction(1)) | statement.values | values
    if not all(admits(domain, values[name]) for name, domain in system.domains.items()):
        return False
    points = {name: point for name, point in witness["equilibria"].items() if name in system.families}
    pinned = {name: [real(Fraction(point[state])) for state in system.states] for name, point in points.items()}
    rounded = [name for name, text in witness["parameters"].items() if "." in text]
    values |= {name: real(values[name]) for name in rounded}
    exact = not rounded and not any("." in text for point in points.values() for text in point.values())
    truths = outcomes(statement, values, pinned, EXACT if exact else ROUNDED)
    if statement.some in (truths or []):
        return True
    if truths is None or not system.complete:
        return None
    return False if exact or not truths else None  # a rounded witness may lie closer to a boundary than it shows


def sampled_objection(statement, verdict, rng):
    """Values that contradict a verdict about all values."""
    domains = {name: kind for name, kind in statement.system.domains.items() if name not in statement.values}
    for values in grid(domains, SPECIAL) + (rng.sample(grid(domains, GENERIC), 3) if domains else []):
        truths = outcomes(statement, values | statement.values) or []
        if statement.some in truths or (truths and verdict == "vacuous"):
            return values
    return None


def objections(case, result, system, rng):
    """Every way in which the result is seen to be wrong."""
    verdict, statement = result["verdict"], read_statement(system, case.table())
    if verdict == "error" or "internal error" in result["reason"].lower():
        yield f"an error: {result['reason']}"
    if verdict in EXACT_VERDICTS and case.expected not in (None, verdict):
        yield f"{verdict}, but {case.expected} by construction"
    if result.get("marginal") and case.marginal is False:
        yield "marginal, but the counterexamples have an interior"
    if verdict == ("proved" if case.some else "refuted"):
        if result["witness"] and witness_holds(statement, result["witness"]) is False:
            yield f"the witness does not hold up: {result['witness']}"
    elif verdict in EXACT_VERDICTS and not case.expected and (values := sampled_objection(statement, verdict, rng)):
        yield f"{verdict}, but the oracle disagrees at {', '.join(f'{k} = {v}' for k, v in values.items())}"


@dataclass
class Hunt:
    """`decide` takes an audit's text to its claim's result."""

    decide: object
    tally: Counter = field(default_factory=Counter)
    wrong: list = field(default_factory=list)
    misleading: list = field(default_factory=list)
    """Floating-point evidence on the wrong side, which the verdicts `supported` and `contradicted` allow for."""
    undecided: list = field(default_factory=list)

    def ask(self, case, system, rng):
        result = self.decide(case.text())
        self.tally[result["verdict"]] += 1
        self.wrong += [(case, objection) for objection in objections(case, result, system, rng)]
        if result["verdict"] == "undecided":
            self.undecided.append((case, result["reason"]))
        elif result["verdict"] in EVIDENCE and case.expected and SIDES[result["verdict"]] != SIDES[case.expected]:
            self.misleading.append((case, f"{result['verdict']}, but {case.expected} by construction"))
        return result["verdict"]

    def run(self, generator, seed):
        rng, system = random.Random(f"{generator} {seed}"), None
        for case in GENERATORS[generator](rng):
            system = system or System(case.model)
            verdict = self.ask(case, system, rng)
            if verdict in EXACT_VERDICTS and generator == "random":
                rng.choice((self.negate, self.disguise))(case, verdict, system, rng)

    def negate(self, case, verdict, system, rng):
        """Some values fail the claim exactly when not all values meet it."""
        if len(conjuncts(system.read(case.claim))) > 1:  # top-level conjuncts have a reading of their own
            return
        dual = self.ask(replace(case, claim=f"not ({case.claim})", some=not case.some), system, rng)
        if dual in EXACT_VERDICTS and (dual == "proved") == (verdict == "proved") and "vacuous" not in (dual, verdict):
            self.wrong.append((case, f"{verdict}, and so is its negation"))
        if {dual, verdict} == {"vacuous", "proved"}:
            self.wrong.append((case, "the same hypotheses are both met and vacuous"))

    def disguise(self, case, verdict, _, rng):
        twin = disguised(case, rng)
        other = self.ask(twin, System(twin.model), rng)
        if other in EXACT_VERDICTS and other != verdict:
            self.wrong.append((twin, f"{other}, but {verdict} before renaming and rescaling"))
