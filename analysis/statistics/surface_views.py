"""A response surface as tables and plots. `labels` may give a factor a title with its unit."""

from collections.abc import Mapping

import numpy as np

from analysis.findings import TextTable
from analysis.numbers import MISSING, shown, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.statistics.surface import Surface
from analysis.statistics.surface_model import Model, term_name

_NATURAL_DIGITS = 6  # natural terms largely cancel, so an equation needs more than its intervals


def surface_tables(
    surface: Surface, response: str, labels: Mapping[str, str] | None = None
) -> list[TextTable]:
    """`response` is the title of what was measured, such as "Pull-off force, N"."""
    models = {"Full": surface.full} | ({"Reduced": surface.reduced} if surface.reduced else {})
    tables = [
        _factor_table(surface, response, labels or {}),
        _significance_table(surface, response),
        _equation_table(models, response),
        _adequacy_table(models, response),
    ]
    if (point := surface.stationary) and point.inside:  # elsewhere the model says nothing
        rows = [((labels or {}).get(n, n), shown(value)) for n, value in point.factors.items()]
        rows.append((response, shown(point.response)))
        title = f"{response}: the stationary point, a {point.kind}"
        tables.append(TextTable(title, ("Quantity", "Value"), tuple(rows), "Of the full model."))
    return tables


def surface_plots(
    surface: Surface, response: str, labels: Mapping[str, str] | None = None
) -> list[Plot]:
    """The full model: its intervals hold, while those of terms picked by the data are hopeful."""
    varied = [name for name in surface.factors if (name,) in surface.full.terms]
    plots = [_profile(surface, name, response, labels or {}) for name in varied]
    fitted, _ = surface.full.predict(surface.factors)
    ends, measured = [fitted.min(), fitted.max()], surface.responses

    def panel(label: str, line: list[float], values: list[float]) -> Panel:
        model = Trace("Full model", ends, line, "predicted")
        return Panel(label, (model, Trace("Runs", fitted, values, "points")))

    panels = (
        panel("Measured", ends, measured.tolist()),
        panel("Measured less fitted", [0, 0], (measured - fitted).tolist()),
    )
    caption = "Residuals that bend or fan out show what a second-order model leaves out."
    title = f"{response}: measured against fitted"
    return [*plots, Plot(title, f"Fitted: {response}", panels, caption)]


def _factor_table(surface: Surface, response: str, labels: Mapping[str, str]) -> TextTable:
    rows = tuple(
        (
            labels.get(name, name),
            *(shown(value, 6) for value in surface.full.coding[name]),
            f"{shown(values.min())} to {shown(values.max())}",
        )
        for name, values in surface.factors.items()
    )
    caption = f"A coded value is (natural value - centre) / step. {len(surface.responses)} runs."
    return TextTable(f"{response}: factors", ("Factor", "Centre", "Step", "Range"), rows, caption)


def _significance_table(surface: Surface, response: str) -> TextTable:
    rows = tuple(
        (
            term_name(each.term),
            with_uncertainty(each.value, each.half_width, 3),
            shown(each.sd, 3),
            shown(each.t, 3),
            _p_text(each.p_value),
            {True: "yes", False: "no", None: MISSING}[each.significant],
        )
        for each in surface.full.coded
    )
    notes = "".join(f" Note: {note}." for note in surface.notes)
    caption = f"± is a 95 % half-width, and a term is significant if p is below 0.05.{notes}"
    header = ("Term", "Coefficient", "SD", "t", "p", "Significant")
    return TextTable(f"{response}: the full model in coded units", header, rows, caption)


def _equation_table(models: Mapping[str, Model], response: str) -> TextTable:
    columns = {
        f"{name}, {units}": {each.term: each.value for each in coefficients}
        for name, model in models.items()
        for units, coefficients in (("coded", model.coded), ("natural", model.natural))
    }
    rows = tuple(
        (term_name(term), *(shown(c.get(term), _NATURAL_DIGITS) for c in columns.values()))
        for term in models["Full"].terms
    )
    caption = "The response is the sum of each coefficient times its term, within the runs' range."
    if "Reduced" in models:
        caption += " The reduced model is fitted again without the insignificant terms."
    return TextTable(f"{response}: equations", ("Term", *columns), rows, caption)


def _adequacy_table(models: Mapping[str, Model], response: str) -> TextTable:
    rows = []
    for name, model in models.items():
        test = [MISSING] * 4 + ["not tested"]
        if lack := model.lack_of_fit:
            test = [
                shown(lack.f_ratio, 3),
                shown(lack.f_limit, 3),
                f"{lack.degrees_of_freedom} and {lack.pure_error_degrees_of_freedom}",
                _p_text(lack.p_value),
                "it misses the runs by more than their scatter explains"
                if lack.significant
                else "its misses are within the scatter of the repeats",
            ]
        rows.append((name, shown(model.r_squared), shown(model.residual_sd, 3), *test))
    header = ("Model", "R^2", "Residual SD", "F", "Limit", "Degrees of freedom", "p", "Finding")
    caption = "F sets the model's misses against the scatter of runs at the same settings."
    if lack := models["Full"].lack_of_fit:
        caption += f" Their SD is {shown(lack.pure_error_sd, 3)}."
    return TextTable(f"{response}: lack of fit", header, tuple(rows), caption)


def _p_text(p_value: float | None) -> str:
    return "≤ 0.001" if p_value is not None and p_value <= 0.001 else shown(p_value, 2)


def _profile(surface: Surface, name: str, response: str, labels: Mapping[str, str]) -> Plot:
    model, levels, label = surface.full, surface.factors[name], labels.get(name, name)
    held = {
        other: model.coding[other].centre if np.ptp(values) else float(values[0])
        for other, values in surface.factors.items()
        if other != name
    }
    grid = np.linspace(levels.min(), levels.max(), 101)
    mean, half_width = model.predict({**held, name: grid})
    traces = [Trace("Full model", grid, mean, "predicted")]
    if half_width is not None:
        edges = np.concatenate([mean - half_width, [np.nan], mean + half_width])
        x = np.concatenate([grid, [np.nan], grid])
        traces.append(Trace("95 % interval of the mean", x, edges, "bound"))
    on_line = np.ones(len(levels), dtype=bool)
    for other, value in held.items():
        on_line &= np.abs(surface.factors[other] - value) < 1e-6 * model.coding[other].step
    if on_line.any():
        runs = surface.responses[on_line]
        traces.append(Trace("Runs at these settings", levels[on_line], runs, "points"))
    settings = "; ".join(f"{labels.get(n, n)} = {shown(value)}" for n, value in held.items())
    caption = f"With the other factors held: {settings}." if held else ""
    return Plot(f"{response} against {label}", label, (Panel(response, tuple(traces)),), caption)
