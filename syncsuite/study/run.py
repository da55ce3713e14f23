"""A run from start to finish: the visits, the statistics, and the files."""

import logging
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from syncsuite.report import write_report, write_tables
from syncsuite.results import StudyResult
from syncsuite.session.checksums import Manifest
from syncsuite.study.algorithms.preparation import prepare
from syncsuite.study.cache.fingerprints import digest, software
from syncsuite.study.cache.outcome import Gist, Outcome, forget, recall, remember, remember_gist
from syncsuite.study.cache.visits import VisitCache
from syncsuite.study.folders import find_visits
from syncsuite.study.names import name_findings
from syncsuite.study.options import idle_options
from syncsuite.study.output import FIGURES, FIGURES_RECORD, PDF, REPORT, Output
from syncsuite.study.pipeline import bring_up_to_date, results_of
from syncsuite.study.publishing import clear_documents, finish_publishing, publish
from syncsuite.study.statistics import summarise
from syncsuite.study.studyfile import Study
from syncsuite.study.workers import Workers

_log = logging.getLogger("syncsuite")


def run_study(
    study: Study,
    out: Path,
    workers: Workers,
    *,
    pdf: bool,
    figures: bool,
    fresh: bool,
    full_pdf: bool = False,
) -> Outcome:
    """Make the folder hold the study's results, redoing only what is no longer current."""
    study, out = replace(study, path=study.path.absolute()), out.absolute()  # for the workers
    output = Output(out)
    folders = find_visits(study, out)
    own = prepare(study, folders)
    problems = (*idle_options(study, folders), *own.problems)
    visits = [VisitCache(study, folder, output, own.of_visit[folder.label]) for folder in folders]
    workers = replace(workers, shared=(study.path, output.cache))
    with output.held():
        finish_publishing(output)
        done = bring_up_to_date(visits, workers, fresh=fresh)
        labels = [each.label for each in done if each.origin]

        settings = study.path.name, study.title, study.settings.model_dump(exclude_unset=True)
        misnamed = tuple(name_findings(study, folders))
        inputs = own.shown, problems, misnamed, study.corrections, [each.key for each in done]
        key = digest(software(), settings, study.protocol, pdf, full_pdf, figures, inputs)
        if not fresh and (outcome := recall(output, key)):
            publish(output, labels, documents=False)
            return outcome
        results = results_of(visits, done, workers)
        clear_documents(output)
        staged = output.staged.folder
        _log.info("Writing the tables and the report")
        with threadpool_limits(1):
            result = summarise(study, results, misnamed)
            result = replace(result, algorithms=own.shown, notes=(*problems, *result.notes))
            outcome = Outcome(write_tables(result, staged), _problems(result), _warnings(result))
            reports = _write_reports(result, staged, pdf=pdf, full_pdf=full_pdf, figures=figures)
        forget(output)
        publish(output, labels, documents=True)
        published = (out / path.relative_to(staged) for path in reports)
        remember_gist(output, Gist(outcome.problems, study.corrections))
        remember(output, key, outcome, [*output.tables, *published])
        return outcome


def _write_reports(
    result: StudyResult, folder: Path, *, pdf: bool, full_pdf: bool, figures: bool
) -> list[Path]:
    written = [folder / REPORT, folder / PDF] if pdf else [folder / REPORT]
    for path in written:
        write_report(result, path, full_pdf=full_pdf)
    if figures:
        from syncsuite.report import figure_files
        from syncsuite.report.image import write_figures

        charts = figure_files(result)
        _log.info("Drawing %d figures", len(charts))
        if drawn := write_figures(charts, folder / FIGURES):
            Manifest.read(folder / FIGURES, folder / FIGURES_RECORD).record(drawn)
        written += drawn
    return written


def _problems(result: StudyResult) -> tuple[str, ...]:
    of_visits = (
        f"{visit.participant}/{visit.visit}{' was skipped' if visit.error else ''}: {message}"
        for visit in result.visits
        for message in ([visit.error] if visit.error else visit.bad_files)
    )
    return (*of_visits, *result.notes)


def _warnings(result: StudyResult) -> tuple[str, ...]:
    """Each note once, with the visits that it concerns."""
    visits: dict[str, list[str]] = {}
    for visit in result.visits:
        for note in (note for note in visit.notes if note not in visit.bad_files):
            visits.setdefault(note, []).append(f"{visit.participant}/{visit.visit}")
    warnings = [f"{', '.join(names)}: {note}" for note, names in visits.items()]
    compared = {comparison.device for comparison in result.comparisons if comparison.pairs}
    warnings += [
        f"No feature of '{device}' could be compared with the reference; the report says why."
        for device in result.sites
        if device not in compared
    ]
    return tuple(warnings)
