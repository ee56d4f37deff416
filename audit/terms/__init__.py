"""The terms of the statement language."""

from dynaudit.symbolic.syntax import Kind, Signature

_P, _S, _N = Kind.EQUILIBRIUM, Kind.STATEMENT, Kind.NUMBER


def signatures() -> dict[str, Signature]:
    """What each term on differential equations takes and gives."""
    simple = "equilibrium stable unstable hyperbolic saddle node focus supercritical subcritical bogdanov_takens"
    return {
        **dict.fromkeys([*simple.split(), "globally_stable", "converges"], Signature((_P,), _S)),
        **dict.fromkeys(["hopf", "fold", "transcritical"], Signature((_P, Kind.PARAMETER), _S)),
        **dict.fromkeys(["trace", "det"], Signature((_P,), _N)),
        **dict.fromkeys(["coefficient", "hurwitz"], Signature((_P, Kind.INDEX), _N)),
        "exists": Signature((_P, _S), _S, 1),
        "count": Signature((_P, _S), _N, 1),
        "jacobian": Signature((_P,), Kind.MATRIX),
        "eigenvalues": Signature((_P,), Kind.VECTOR),
        "diff": Signature((_N, Kind.PARAMETER), _N),
        "r0": Signature((_P, Kind.STATES, Kind.STATE_VECTOR), _N, 1),
        "reaches": Signature((Kind.STATE_STATEMENT,), _S),
        "equivalent": Signature((Kind.MODEL, Kind.MODEL), _S),
    }
