from fractions import Fraction

import pytest
import sympy

from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.reading.imports import import_model
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.lowering import symbol

MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
RATE = "<apply><times/><ci>k</ci><ci>A</ci></apply>"
SYMBOL = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/{}">s</csymbol>'


def sbml(rate=RATE, rules="", events=""):
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model name="café">
<listOfCompartments><compartment id="inside" size="2"/><compartment id="outside" size="5"/></listOfCompartments>
<listOfSpecies>
<species id="A" compartment="inside" initialAmount="3"/>
<species id="B" compartment="outside" initialConcentration="0.1" hasOnlySubstanceUnits="true"/>
<species id="X" compartment="inside" initialAmount="1" boundaryCondition="true"/>
</listOfSpecies>
<listOfParameters><parameter id="k" value="-7"/></listOfParameters>{rules}
<listOfReactions><reaction id="J">
<listOfReactants><speciesReference species="A" stoichiometry="2"/><speciesReference species="X"/></listOfReactants>
<listOfProducts><speciesReference species="B"/></listOfProducts>
<kineticLaw>{MATH.format(rate)}<listOfParameters><parameter id="k" value="0.3"/></listOfParameters></kineticLaw>
</reaction></listOfReactions>{events}
</model></sbml>"""


def field(model):
    return dict(zip(model.states, model.vector_field().components, strict=True))


def test_amounts_concentrations_boundaries_and_local_parameters():
    model, values = import_model("m", sbml(), "m.xml")
    a, k, inside = map(symbol, ("A", "J_k", "inside"))
    assert field(model) == {"A": -2 * k * a / inside, "B": k * a}
    assert values == {"J_k": Fraction(3, 10), "X": Fraction(1, 2), "inside": 2, "outside": 5, "k": -7}
    assert model.parameters["k"] == "real"
    assert model.initial == {"A": Fraction(3, 2), "B": Fraction(1, 2)}


def test_a_value_that_is_not_finite_matters_only_where_it_is_used():
    assert "k" not in import_model("m", sbml().replace('"-7"', '"NaN"'), "m.xml")[0].parameters
    with pytest.raises(InputError, match="not finite"):
        import_model("m", sbml().replace('"0.3"', '"INF"'), "m.xml")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ('<cn type="e-notation">1.1<sep/>-3</cn>', sympy.Rational(11, 10000)),
        ('<cn type="rational">-1<sep/>3</cn>', sympy.Rational(-1, 3)),
        ("<apply><log/><cn>7</cn></apply>", sympy.log(7) / sympy.log(10)),
        ("<apply><log/><logbase><cn>2</cn></logbase><cn>7</cn></apply>", sympy.log(7) / sympy.log(2)),
        ("<apply><root/><degree><cn>3</cn></degree><cn>8</cn></apply>", 2),
        ("<apply><power/><cn>-2</cn><cn>2</cn></apply>", 4),
        ("<apply><minus/><cn>1</cn><apply><minus/><cn>2</cn><cn>4</cn></apply></apply>", 3),
        (
            "<apply><plus/><pi/><exponentiale/><apply><times/></apply><apply><plus/></apply></apply>",
            sympy.pi + sympy.E + 1,
        ),
    ],
)
def test_mathml(formula, value):
    assert field(import_model("m", sbml(formula), "m.xml")[0])["B"] == value


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (sbml(SYMBOL.format("time")), 13, "explicit time"),
        (sbml(f"<apply>{SYMBOL.format('delay')}<ci>A</ci><cn>1</cn></apply>"), 13, "a delay"),
        (sbml("<piecewise><otherwise><cn>1</cn></otherwise></piecewise>"), 13, "piecewise"),
        (sbml("<apply><floor/><ci>A</ci></apply>"), 13, "`floor`"),
        (sbml("<ci>q</ci>"), 13, "does not declare"),
        (sbml(rules=f"<listOfRules><algebraicRule>{MATH.format(RATE)}</algebraicRule></listOfRules>"), 9, "algebraic"),
        (sbml().replace('id="J"', 'id="J" fast="true"'), 10, "fast"),
        (sbml().replace('"-7"', '"-7,5"'), 9, "invalid SBML"),
        (sbml().replace("</listOfSpecies>", ""), 15, "broken XML"),
        (sbml().replace("<sbml ", '<!DOCTYPE sbml [<!ENTITY a "b">]><sbml '), 2, "entities are never expanded"),
        (sbml().replace("<model ", '<externalModelDefinition source="other.xml"/><model '), 2, "never read"),
        ("<html></html>", 1, "not SBML"),
    ],
    ids=lambda value: value if len(str(value)) < 30 else "",
)
def test_sbml_refusals(text, line, message):
    with pytest.raises(InputError, match=message) as refusal:
        import_model("m", text, "m.xml")
    assert str(refusal.value.location) == f"m.xml:{line}"


ANTIMONY = """\
// An import of "nutrient", in café terms
function hill(u, h) u^2/(h^2 + u^2) end
model cell()
  compartment V = 2; species S in V, P in V, E in V
  J: S + E -> 2 P + E; V*E*hill(S, K)
  V' = g*V
  w := S + P
  shown := piecewise(1, time > 2, 0)
  S = 3*K; P = 0; E = 1; K0 = 1/3; K = 2*K0; g = 0
end
"""


def test_antimony_with_functions_rules_and_a_growing_compartment():
    model, values = import_model("m", ANTIMONY, "m.txt")
    s, p, e, v, g, k = map(symbol, ("S", "P", "E", "V", "g", "K0"))
    rate = e * s**2 / (4 * k**2 + s**2)
    assert field(model) == {"S": -rate - g * s, "P": 2 * rate - g * p, "E": -g * e, "V": g * v}
    assert values == {"K0": Fraction(1, 3), "g": 0}
    assert model.initial == {"S": 2, "P": 0, "E": 1, "V": 2}
    assert "w" in model.definitions and "shown" not in model.definitions


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("at (x > 1): x = 0", "event"),
        ("y' = time", "explicit time"),
        ("y' = delay(x, 1)", "a delay"),
        ("y' = normal(0, 1)", "noise"),
        ('import "other.ant"', "never read"),
        ("k = 0,5", "decimal comma"),
        ("y' = 1 +* 2", "invalid Antimony"),
    ],
)
def test_antimony_refusals(line, message):
    with pytest.raises(InputError, match=message) as refusal:
        import_model("m", f"x' = -x\n{line}\n", "m.ant")
    assert str(refusal.value.location) == "m.ant:2"


def test_an_audit_adds_totals_domains_and_definitions_to_an_import():
    text = """format = 1
    [models.m]
    import = "m.xml"
    real = "X"
    define = "twice = 2 A"
    totals = { T = "inside A + 2 B" }
    equilibria = { P = "B > 0" }
    [[claims]]
    id = "c"
    values = ["m", { X = -1 }]
    claim = "converges(P) and P.B > P.twice"
    """
    audit = read_audit_text(text, "a.toml", {"m.xml": sbml()})
    assert audit.models["m"].states == ("A",)
    assert (audit.claims[0].values["T"], audit.claims[0].values["X"]) == (4, -1)
    assert audit.claims[0].initial == {"A": Fraction(3, 2)}
