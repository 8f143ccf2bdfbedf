"""Prices rows. The measures are asked for in lists, so that a server can answer them as batches."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from cbpricer.books.cells import percentage
from cbpricer.books.extras import Extras
from cbpricer.books.reading import Book
from cbpricer.books.rows import Notice
from cbpricer.measures import MEASURES, Report
from cbpricer.problems import FieldError, Problem
from cbpricer.schemas.parsing import parse
from cbpricer.schemas.requests import Target

Request = dict[str, Any]
# A measure's report for each request, or `{"error": problem}`, as POST /batch gives them.
Ask = Callable[[str, list[Request]], list[Report]]


@dataclass(slots=True)
class Valuation:
    results: dict[str, float | None] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    errors: list[FieldError] = field(default_factory=list)


@dataclass(slots=True)
class _Job:
    request: Request
    valuation: Valuation
    quote: dict[str, float] = field(default_factory=dict)  # the market's `price` or `dirty_price`
    solve_for: str = ""


def tasks_of(book: Book) -> list[bytes]:
    """A task for each row that has a request; bytes, which cost nothing to hand to a worker."""
    return [pickle.dumps((row.request, row.target)) for row in book.rows if row.request]


def ask_here(measure: str, requests: list[Request]) -> list[Report]:
    reports = []
    for request in requests:
        try:
            reports.append(MEASURES[measure].run(request))
        except Problem as problem:
            reports.append({"error": problem.body()})
    return reports


def value_task(extras: Extras, task: bytes) -> Valuation:
    return value_tasks(ask_here, extras, [task])[0]


def value_tasks(ask: Ask, extras: Extras, tasks: Sequence[bytes]) -> list[Valuation]:
    jobs = [_job(*pickle.loads(task)) for task in tasks]

    def run(
        measure: str,
        wanted: Callable[[_Job], object],
        members: Callable[[_Job], Request],
        keep: Callable[[_Job, Report], None],
    ) -> None:
        if chosen := [job for job in jobs if not job.valuation.errors and wanted(job)]:
            reports = ask(measure, [job.request | members(job) for job in chosen])
            for job, report in zip(chosen, reports, strict=True):
                keep(job, report)

    def keep_further(measure: str) -> Callable[[_Job, Report], None]:
        return lambda job, report: _keep_further(job, report, measure, extras)

    run("implied", lambda job: job.quote, _target, _keep_implied)
    run("greeks", lambda _: True, lambda _: {}, _keep_greeks)
    run("analysis", lambda _: extras.analysis, lambda job: job.quote, keep_further("analysis"))
    shifts = {"scenarios": list(extras.scenarios.values())}
    run("scenarios", lambda _: extras.scenarios, lambda _: shifts, keep_further("scenarios"))
    return [job.valuation for job in jobs]


def _job(request: Request, target: object) -> _Job:
    job = _Job(request, Valuation())
    if target is None or (isinstance(target, dict) and target.keys() == {"solve_for"}):
        return job
    try:
        read = parse(
            Target, {"solve_for": "volatility"} | target if type(target) is dict else target
        )
    except Problem as problem:
        for error in problem.errors:
            job.valuation.errors.append(error | {"field": f"target.{error['field']}".rstrip(".")})
        return job
    job.quote = read.model_dump(exclude={"solve_for"}, exclude_none=True)
    job.solve_for = read.solve_for
    return job


def _target(job: _Job) -> Request:
    return {"target": job.quote | {"solve_for": job.solve_for}}


def _keep_implied(job: _Job, report: Report) -> None:
    valuation, market, name = job.valuation, job.request["market"], job.solve_for
    is_given = isinstance(market, dict) and name in market
    if "error" in report:
        if is_given:  # the row has a price all the same
            _warn(valuation, f"no_implied_{name}", _reasons(report))
        else:
            valuation.errors = report["error"]["errors"]
        return
    valuation.results[f"implied_{name}"] = report["implied"]
    valuation.warnings += report["warnings"]
    if not is_given:
        # With its unit, so that a high value is not taken for a percentage sent by mistake.
        job.request["market"] = market | {name: percentage(report["implied"]).text}
        _warn(valuation, "priced_at_implied", f"no {name} was given, so the implied one was used")


def _keep_greeks(job: _Job, report: Report) -> None:
    valuation = job.valuation
    if "error" in report:
        valuation.results, valuation.warnings = {}, []
        valuation.errors = report["error"]["errors"]
        return
    valuation.results |= {name: value for name, value in report.items() if type(value) is float}
    _add_warnings(valuation, report)
    for name, quoted in job.quote.items():
        valuation.results["cheapness"] = report[name] - quoted


def _keep_further(job: _Job, report: Report, measure: str, extras: Extras) -> None:
    if "error" in report:
        _warn(job.valuation, f"no_{measure}", _reasons(report))
    else:
        job.valuation.results |= extras.results(measure, report)
        _add_warnings(job.valuation, report)


def _add_warnings(valuation: Valuation, report: Report) -> None:
    """Each measure repeats the warnings about the request."""
    codes = {warning["code"] for warning in report["warnings"]}
    others = [warning for warning in valuation.warnings if warning["code"] not in codes]
    valuation.warnings = others + report["warnings"]


def _warn(valuation: Valuation, code: str, message: str) -> None:
    valuation.warnings.append({"code": code, "message": message})


def _reasons(report: Report) -> str:
    return "; ".join(error["message"] for error in report["error"]["errors"])
