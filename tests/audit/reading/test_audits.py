import tomllib
from fractions import Fraction

import jsonschema
import pytest

from dynaudit.audit.reading import file_schema, model_from_equations, read_audit_text
from dynaudit.audit.reading.echo import model_text
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.syntax import Number

FILE = """\
format = 1
title = "Prey"

[models.prey]
equations = '''
x' = r x (1 - x) - w
y' = w - m y
'''
define = "w = β x y"
parameters = "r β"
nonnegative = ["m"]
assume = "r < 2"

[models.prey.equilibria]
E = { x = 1, y = "0" }
Q = { x = "m/β", y = "r (1 - x)/β" }
P = "x > 0 and w > 0"

[models.scaled]
equations = "u' = u (1 - u - y)\\ny' = k u y - m y"
parameters = "k m"

[values.base]
r = 0.1
beta = "1/16"
k = 3

[[claims]]
id = "one"
model = "prey"
values = ["base", { r = 0.2 }]
given = "m < 1"
claim = "P.x ~ value"
rows = [
  { m = 0, value = 0.0940 },
  { m = 0.5, "β" = 2, value = "-1.60e+03" },
]

[[claims]]
id = "two"
origin = "audit"
claim = "equivalent(prey, scaled)"
change = { t = "r t", u = "x", y = "β y/r", k = "β/r" }
"""


def read(text=FILE):
    return read_audit_text(text, "paper.toml")


def test_models():
    model = read().models["prey"]
    assert model.states == ("x", "y")
    assert model.parameters == {"r": "positive", "beta": "positive", "m": "nonnegative"}
    assert to_text(model.assume) == "r < 2"
    assert to_text(model.equilibria["Q"].coordinates["y"]) == "r*(1 - m/beta)/beta"


def test_rows_have_their_own_values_digits_and_lines():
    first, second, _ = read().claims
    assert (first.id, second.id) == ("one/1", "one/2")
    assert first.values == {"r": Fraction(1, 5), "beta": Fraction(1, 16), "m": 0}
    assert second.values == {"r": Fraction(1, 5), "beta": 2, "m": Fraction(1, 2)}
    assert first.statement.right == Number(Fraction(94, 1000), Fraction(1, 10000))
    assert second.statement.right == Number(Fraction(-1600), Fraction(10))
    assert first.constants == {"value": "0.0940"}
    assert (first.location.line, second.location.line) == (35, 36)


def test_a_column_may_be_named_like_the_state_that_it_prints():
    text = FILE.replace("value =", "x =")
    assert read(text.replace("~ value", "~ x")).claims[0].statement == read().claims[0].statement
    with pytest.raises(InputError, match="ambiguous"):
        read(text.replace("P.x ~ value", "reaches(x = 0)"))


def test_a_change_gets_its_defaults():
    claim = read().claims[2]
    assert (claim.model, claim.origin) == (None, "audit")
    assert {name: to_text(node) for name, node in claim.change.items()} == {
        "u": "x",
        "y": "beta*y/r",
        "k": "beta/r",
        "m": "m",
    }
    assert to_text(claim.time_change) == "r*t"


def test_a_list_of_models_gives_a_claim_for_each():
    audit = read(FILE + '[[claims]]\nid = 3\nmodel = ["prey", "scaled"]\nclaim = "m >= 0"\nvalues = "base"')
    assert [(claim.id, sorted(claim.values)) for claim in audit.claims[3:]] == [
        ("3/prey", ["beta", "r"]),
        ("3/scaled", ["k"]),
    ]


def test_values_that_only_break_assume_are_left_to_the_prover():
    assert read(FILE.replace("r = 0.2", "r = 5")).claims[0].values["r"] == 5


def test_a_file_needs_no_claims():
    assert read(FILE.partition("[[claims]]")[0]).claims == ()


@pytest.mark.parametrize(
    ("old", "new", "line", "cause", "suggestion"),
    [
        ("format = 1", "format = 2", 1, "only format 1", "newer"),
        ("format = 1", "", 1, "`format` is missing", "format = 1"),
        ('"Prey"', '"Prey', 2, "broken TOML", "quote"),
        ('"Prey"', "“Prey”", 2, "curly quotes", "smart quotes"),
        ("r = 0.1", "r = 0,1", 24, "decimal comma", "point"),
        ("r = 0.2", "r = 0,2", 31, "decimal comma", "point"),
        ('"1/16"', '"0,06"', 25, "decimal comma", "0.06"),
        ('"1/16"', "1/16", 25, "needs quotes", "1/16"),
        ('"1/16"', '"sqrt(2)"', 25, "not a rational", "given"),
        ('"1/16"', "nan", 25, "not a finite", ""),
        ('"1/16"', "true", 25, "number is needed", ""),
        ("beta =", "β =", 25, "needs quotes", "β"),
        ("w = β x y", r"w = \beta x y", 9, "backslash", "single quotes"),
        ("w = β x y", r"w = \nu x y", 9, "backslash", "single quotes"),
        ("w = β x y", r"w = \delta x y", 9, "backslash", "single quotes"),
        ("w = β x y", r"w = β\ x y", 9, "backslash", "single quotes"),
        ('parameters = "r β"', 'paramters = "r β"', 10, "unknown key `paramters`", "`parameters`"),
        ('given = "m', 'Given = "m', 32, "unknown key `Given`", "`given`"),
        ('claim = "P', 'clam = "P', 33, "unknown key `clam`", "`claim`"),
        ('claim = "P.x ~ value"', "", 28, "`claim` is missing", "claim ="),
        ('"audit"', '"ours"', 41, "'paper' or 'audit'", ""),
        ('"m < 1"', "3", 32, "must be text", ""),
        ("w - m y", "w - mu y", 7, "unknown name `mu`", "`m`"),
        ("w - m y", "w/m y", 7, "ambiguous", "Write"),
        ("(1 - x) - w", "(1 - x - w", 6, "never closed", "`)`"),
        ("k u y", "kappa u y", 20, "unknown name", "declare"),
        ("w = β x y", "w = β w", 9, "circular", "without"),
        ('["m"]', '["m", "r"]', 11, "declared twice", ""),
        ('"r < 2"', '"x < 2"', 12, "cannot stand bare", "parameters"),
        ('x = 1, y = "0"', "x = 1", 15, "lacks y", "y ="),
        ('"m/β"', '"Q.y"', 16, "circular", "without"),
        ('id = "two"', 'id = "one"', 40, "duplicate id `one`", "own"),
        ('id = "two"', 'id = "one/2"', 40, "duplicate id", "own"),
        ('model = "prey"', "", 28, "which model", "prey, scaled"),
        ('model = "prey"', 'model = "pray"', 30, "unknown model", "`prey`"),
        ('["base"', '["bass"', 31, "unknown set", "`base`"),
        ("k = 3", "kk = 3", 26, "unknown parameter", "`k`"),
        ("k = 3", "x = 3", 26, "is a state", "`initial`"),
        ("k = 3", "k = 0", 26, "outside its domain", "`nonnegative`"),
        ("r = 0.2", "k = 0.2", 31, "unknown parameter", "r, beta, m"),
        ("m = 0.5", 'm = ["a"]', 36, "not a number", "`given`"),
        ("m = 0.5", "m = -0.5", 36, "outside its domain", "`real`"),
        ('"β" = 2', "betta = 2", 36, "does not use it", "`beta`"),
        ("P.x ~ value", "converges(P) and value > 0", 28, "starting state", "initial"),
        ('given = "m < 1"', "size = 10", 32, "only to a claim on a lattice", "Remove"),
        ('given = "m < 1"', "tolerance = -1", 32, "negative", ""),
        (', k = "β/r"', "", 43, "does not give", "k ="),
        ('"β/r"', '"β x"', 43, "depend on the state", "parameters"),
        ('define = "w', 'import = "a.ode"\ndefine = "w', 9, "both", "Keep one"),
    ],
)
def test_bad_input_has_file_line_cause_and_suggestion(old, new, line, cause, suggestion):
    assert old in FILE
    with pytest.raises(InputError) as refusal:
        read(FILE.replace(old, new, 1))
    assert str(refusal.value.location) == f"paper.toml:{line}"
    assert cause in refusal.value.cause
    assert suggestion in refusal.value.suggestion


def test_choices_ignore_case_and_spelling():
    lattice = 'format = 1\n[lattices.a]\nstates = "e A"\nrules = "A -> e : 1"\nneighborhood = "Well Mixed"'
    assert read(lattice).lattices["a"].neighbourhood == "well-mixed"


def test_a_model_is_echoed_as_a_file_that_reads_the_same():
    for name, model in read().models.items():
        assert read("format = 1\n" + model_text(model)).models[name] == model


def test_the_schema_takes_the_file_and_refuses_an_unknown_key():
    validator = jsonschema.Draft202012Validator(file_schema())
    validator.validate(tomllib.loads(FILE))
    assert not validator.is_valid(tomllib.loads(FILE.replace("assume", "assumes")))


@pytest.mark.parametrize(
    ("equations", "parameters"),
    [
        (["x' = r x (1 - x/K) - a xy", "y' = e a xy - delta_1 y"], "r K a e delta_1"),
        (["dS/dt = Lambda - beta SI", "dI/dt = βSI - gamma I e^(-I) pi"], "Lambda beta gamma"),
        (["x' = Vmax x/(Km + x) - rate x"], "Vmax Km rate"),
    ],
)
def test_typed_equations_declare_their_own_parameters(equations, parameters):
    assert model_from_equations(equations).models["model"].parameters == dict.fromkeys(parameters.split(), "positive")


@pytest.mark.parametrize("side", ["rx", "f(x)", "atan(1 + x)", "k d - kd", "e - e^x", "βγ"])
def test_typed_equations_refuse_to_guess(side):
    with pytest.raises(InputError, match="ambiguous"):
        model_from_equations([f"x' = {side}"])


def test_listed_parameters_settle_a_product():
    assert to_text(model_from_equations(["x' = rx"], "r").models["model"].equations["x"]) == "r*x"
