from pathlib import Path
from typing import Annotated

import typer

from dynaudit import options
from dynaudit.symbolic.errors import InputError, Location
from dynaudit.terminal import print_table, printable

Range = tuple[str, str]


def command(
    source: options.Source,
    parameter: Annotated[str, typer.Option(metavar="NAME", help="The parameter to vary.")],
    span: Annotated[Range, typer.Option("--range", metavar="FROM TO", help="Its range.")],
    second: Annotated[str | None, typer.Option(metavar="NAME", help="Follow Hopf and fold points in this too.")] = None,
    second_span: Annotated[Range | None, typer.Option("--second-range", metavar="FROM TO", help="Its range.")] = None,
    model: options.Model = None,
    parameters: options.Parameters = None,
    values: options.Values = None,
    equilibrium: Annotated[str | None, typer.Option(metavar="NAME", help="Only this family or point.")] = None,
    signed: options.Signed = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the curves and special points as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the curves here.")] = None,
    figure: Annotated[Path | None, typer.Option(metavar="IMAGE", help="Draw the diagram: .png, .pdf or .svg.")] = None,
    state: Annotated[str | None, typer.Option(metavar="NAME", help="The state on the figure's vertical axis.")] = None,
) -> None:
    """Follow equilibria as a parameter varies, and certify their bifurcations."""
    import json

    from dynaudit.audit.continuation import Request, continued
    from dynaudit.bundled import bundled_papers
    from dynaudit.reports.files import replace_files
    from dynaudit.simulation_options import csv_text
    from dynaudit.sources import choose, read_source

    if (second is None) != (second_span is None):
        raise InputError("--second and --second-range go together", None, "For example: --second b --second-range 0 5")
    if second and state:
        raise InputError("with --second the figure shows the two parameters, and no state", None, "Leave out --state.")
    if figure:
        from dynaudit.reports.figures import figure_format, save_figure

        figure_format(figure)
    for path in filter(None, (out, figure)):
        if any(path.resolve() == Path(text).resolve() for text in source if len(text) < 255):
            raise InputError("this is the model's own file", Location(str(path)), "Choose another name for the output.")
        options.require_writable(path.parent)
    paper = bundled_papers().get(source[0]) if len(source) == 1 else None
    subject = choose(
        read_source(paper if paper and not Path(source[0]).is_file() else source, parameters), model, values
    )
    ranges = [(parameter, span), *([(second, second_span)] if second is not None and second_span else [])]
    result = continued(Request(subject.model, subject.values, ranges, equilibrium, signed, state))
    if out:
        replace_files({out: csv_text(*result.curve_table()).encode()})
    if figure and (plot := result.plot()):
        save_figure(plot, figure)
    if as_json:
        typer.echo(json.dumps(result.as_json(), indent=2))
    elif result.special:
        print_table(result.title, *result.special_table(), result.summary)
    else:
        typer.echo(printable(f"{result.title}\n{result.summary}"))
    for warning in result.warnings + ["there is nothing to draw, so no figure was written"] * bool(figure and not plot):
        typer.echo(printable(f"warning: {warning}"), err=True)
