"""The page of `waitlab fit --report`: the observed service level beside the models', and their assumptions tested."""

from pathlib import PurePath
from typing import NamedTuple

import numpy as np
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from waitlab.papers.style import journal_style
from waitlab.planning import assumptions, fit_figures
from waitlab.planning.assumptions import Finding, examine_arrivals, examine_service
from waitlab.planning.call_log import Calls
from waitlab.planning.fitting import Fit
from waitlab.planning.moments import DAY
from waitlab.planning.options import Target, spoken
from waitlab.planning.predictions import agents_at_work, predict, whole_log_patience

_MOST_ROWS = 2_000


class _Hour(NamedTuple):
    name: str
    calls: int
    arrivals: Finding
    service: Finding


def fit_report(calls: Calls, fit: Fit, interval: int, target: Target) -> str:
    """One page that needs no other file."""
    counts, observed = np.array(fit.columns["calls"], dtype=float), np.array(fit.columns["service_level"])
    agents, patience = agents_at_work(calls, fit), whole_log_patience(calls)
    predicted = predict(fit, agents, interval, target.within, patience)
    errors = {name: float(np.average(abs(levels - observed), weights=counts)) for name, levels in predicted.items()}
    nearest = min(errors, key=lambda name: errors[name])

    answered = ~np.isnan(calls.handle_time)
    seconds = calls.handle_time[answered]
    arrivals, (service, distance) = examine_arrivals(fit, interval), examine_service(seconds)
    hour_of_interval = (fit.starts % DAY // 3600).astype(np.int8)
    hour_of_call = hour_of_interval[fit.places][answered]
    hours = [
        _Hour(
            f"{hour:02}:00",
            int(counts[hour_of_interval == hour].sum()),
            arrivals.finding(hour_of_interval == hour),
            examine_service(seconds[hour_of_call == hour])[0],
        )
        for hour in np.unique(hour_of_interval).tolist()
    ]

    within_a_day = bool(np.ptp(fit.starts) < DAY)
    clock = fit.starts - fit.starts[0] // DAY * DAY if within_a_day else fit.starts % DAY
    with journal_style():
        figures = {
            "day": fit_figures.by_time_of_day(clock, interval, counts, observed, predicted, target.level),
            "against": fit_figures.against_prediction(observed[agents > 0], predicted[nearest][agents > 0], nearest),
            "service": fit_figures.handle_times(seconds),
        }
    loader = ChoiceLoader([PackageLoader("waitlab.planning", "."), PackageLoader("waitlab.report", ".")])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["show"] = lambda value, form: format(value, form) if value == value else "–"
    name = PurePath(calls.name).name
    return environment.get_template("fit_report.html").render(
        name=name,
        table=fit.columns,
        rows=min(len(counts), _MOST_ROWS),
        warnings=[each.replace(calls.name, name) for each in fit.warnings],
        interval=spoken(interval),
        slot=spoken(round(interval / arrivals.slots, 2)),
        within_a_day=within_a_day,
        target=target,
        calls=len(answered),
        answered=len(seconds),
        handle_time=seconds.mean(),
        mean_wait=calls.wait[answered].mean(),
        patience=patience,
        observed=np.average(observed, weights=counts),
        overall={model: np.average(levels, weights=counts) for model, levels in predicted.items()},
        overloaded=np.count_nonzero((counts * fit.columns["handle_time"] >= agents * interval) & (agents > 0)),
        agents=agents,
        predicted=predicted,
        errors=errors,
        nearest=nearest,
        arrivals=arrivals.finding(),
        service=service,
        distance=distance,
        hours=hours,
        figures=figures,
        rules=assumptions,
    )
