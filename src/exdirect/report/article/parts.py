"""The parts that `report: {include: ...}` adds: the methods, and Gorodetsky's experiments."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from exdirect.benchmark.files import StudyError, stored
from exdirect.benchmark.reproduction import FILE_NAME, Reproduction, read_reproduction
from exdirect.benchmark.summary import read_study
from exdirect.report.article import claims, literature, paper_methods, pictures, response
from exdirect.report.options import Settings
from exdirect.report.output import Drawing, Figures, Output, Tables
from exdirect.report.text import latex
from exdirect.report.view import View


@dataclass(frozen=True)
class Article:
    """The single runs behind those parts, and the study that they are `borrowed` from, if any."""

    runs: Reproduction | None = None
    borrowed: str = ""

    def figures(self, results: View) -> Figures:
        figures: Figures = {}
        if self.runs and "methods" in results.settings.include:
            figures["partitions"] = partial(pictures.partitions, self.runs)
            if "controller" in results.families():
                figures["response"] = partial(response.figure, self.runs.tuning)
        if self.runs and "reproduction" in results.settings.include:
            figures["placement"] = partial(pictures.placements, self.runs)
        return figures

    def preview(self) -> list[Drawing]:
        shown = [(1, "exdir"), (7, "exdir-diag")]
        return pictures.placements(self.runs, shown) if self.runs else []

    def tables(self, results: View) -> Tables:
        tables: Tables = {}
        if self.runs and "methods" in results.settings.include:
            tables["groups"] = partial(claims.groups_table, self.runs)
        if self.runs and "reproduction" in results.settings.include:
            tables |= claims.tables(self.runs) | literature.tables(results)
        return tables

    def findings(self, results: View, out: Output) -> None:
        if self.runs and "methods" in results.settings.include:
            out.say("methods", "yes")
            out.say("partition-iterations", str(self.runs.partitions[0].iterations))
            if "response" in self.figures(results):
                response.findings(self.runs.tuning, out)
        if self.runs and "reproduction" in results.settings.include:
            claims.findings(self.runs, out)
            paper_methods.findings(results, out)
        entries = [solver for solver in results.study.solvers if solver.ours]
        removed = [part for solver in entries for part in solver.params.get("without", ())]
        for part, purpose in self.runs.ingredients.items() if self.runs else ():
            if part in removed:
                out.say("ingredients", rf"\item \texttt{{{latex(part)}}}: {latex(purpose)}")
        if self.borrowed:
            study = rf"\texttt{{{latex(self.borrowed)}}}"
            out.say("borrowed", f"These runs are stored ones, from the study {study}.")


def open_article(settings: Settings, summary: Path | None, reference: Path | None) -> Article:
    """The runs in the summary's folder. The reference stands in if they are wanted."""
    if summary and stored(summary / FILE_NAME).exists():
        return Article(read_reproduction(summary / FILE_NAME))
    if not settings.include:
        return Article()
    if reference and stored(reference / FILE_NAME).exists():
        return Article(read_reproduction(reference / FILE_NAME), read_study(reference).preset)
    raise StudyError(
        f"{settings.where} > report > include: {summary or 'the summary'} has no {FILE_NAME}. "
        "Run snakemake with this preset to make it."
    )
