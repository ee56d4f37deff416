import random
from fractions import Fraction

import pytest

from dynaudit.audit.reading.imports import import_model
from dynaudit.symbolic.errors import InputError
from dynaudit.symbolic.notation import to_text

FILE = """\
# A neuron
" a comment for the window
param Iapp=0, vK=-.7 g = 2e-1
number c=3.
!half=G/2
minf(V)=.5*(1+TANH(v/c))
dV/dt=iapp-minf(v)*(V-VK) \\
  -w**2   # leak
w' = max(v,0)-log(half)*w
V(0)=-.5
init w=1e-2
aux drive=sin(t)
aux ratio=w/v
set other {g=1}
@ total=100, meth=cvode
done
x'=1
"""


def read(text):
    return import_model("m", text, "m.ode")


def test_a_file_is_read_in_any_letter_case():
    model, values = read(FILE)
    assert {state: to_text(side) for state, side in model.equations.items()} == {
        "V": "Iapp - minf(V)*(V - vK) - w^2",
        "w": "(V + 0 + abs(V - 0))/2 - log(half)*w",
    }
    assert values == {"Iapp": 0, "vK": Fraction(-7, 10), "g": Fraction(1, 5), "c": 3}
    assert model.parameters == {"Iapp": "nonnegative", "vK": "real", "g": "positive", "c": "positive"}
    assert model.initial == {"V": Fraction(-1, 2), "w": Fraction(1, 100)}
    assert list(model.definitions) == ["half", "minf", "ratio"]


def test_arrays_are_written_out():
    model, _ = read("x0'=-x0\nx[1..2]'=x[j-1]-[j]*x[j]\n%[1..2]\ny[j]'=x[j]\ninit y[j]=[j]\n%\n")
    assert [to_text(side) for side in model.equations.values()] == ["-x0", "x0 - 1*x1", "x1 - 2*x2", "x1", "x2"]
    assert model.initial == {"x0": 0, "x1": 0, "x2": 0, "y1": 1, "y2": 2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("global 1 x-1 {x=0}", "an event"),
        ("wiener w", "noise"),
        ("markov z 2", "noise"),
        ("y'=ran(1)", "noise"),
        ("y'=delay(x,1)", "a delay"),
        ("y'=sin(t)", "explicit time"),
        ("u=cos(T)\nv=u\ny'=v", "explicit time"),
        ("y'=heav(x)", "step function"),
        ("y(t+1)=x", "difference equation"),
        ("@ meth=discrete", "difference equations"),
        ("y(t)=int{exp(-t)#x}", "integral equation"),
        ("0=x-y", "algebraic equation"),
        ("#include other.ode", "never read"),
        ("table f other.tab", "table"),
        ("par a=0,5", "decimal comma"),
        ("par a=1/3", "name with its value"),
        ("par X=1", "declared twice"),
        ("y'=2 x", "operator is missing"),
        ("y'=x^2^3", "ambiguous"),
        ("y'=q", "unknown name"),
        ("y’=1", "straight"),
        ("init q=1", "no differential equation"),
        ("u=v\nv=u", "circular"),
    ],
)
def test_nothing_is_dropped(line, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(f"x'=-x\n{line}\n")
    assert str(refusal.value.location) == "m.ode:2"


def test_fuzzed_files_give_a_model_or_an_input_error(rounds=800, seed=0):
    generator, outcomes = random.Random(seed), set()
    pieces = [
        *"()[]{}=,'^*/-+!%@#\\\n tTj0.é\0",
        "..",
        "[1..3]",
        "par ",
        "init ",
        "aux ",
        "(0)",
        "max",
        "1e999",
        "minf",
    ]
    for _ in range(rounds):
        text = FILE
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(text))
            text = text[:at] + generator.choice(["", *pieces]) + text[at + generator.randint(0, 3) :]
        try:
            read(text)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
