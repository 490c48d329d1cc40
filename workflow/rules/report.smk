"""Summaries -> figures and tables -> report."""

import time


localrules:
    figures,


rule draw:
    input:
        summary=SUMMARY_FILES,
        stamp=STUDY.stamps["draw"],
    output:
        figures=directory(f"{RESULTS}/figures"),
        tables=directory(f"{RESULTS}/tables"),
    log:
        f"{RESULTS}/logs/draw.log",
    params:
        summary=summary_folder,
        folder=results_folder,
        settings=report_settings,
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        f"{EXDIRECT} draw"
        " {params.study:q} --settings {params.settings:q}"
        " {params.summary:q} {params.folder:q} 2> {log:q}"


rule typeset:
    input:
        figures=rules.draw.output.figures,
        tables=rules.draw.output.tables,
        stamp=STUDY.stamps["text"],
    output:
        report=f"{RESULTS}/report.pdf",
    log:
        f"{RESULTS}/logs/typeset.log",
    params:
        base=lambda wildcards, output: STUDY.base,
        folder=results_folder,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        f"{EXDIRECT} typeset"
        " --base {params.base:q} paper {params.folder:q} {output.report:q} 2> {log:q}"


# No rule makes its summary, so this one can never start a run, however stale that is.
rule figures:
    input:
        summary=lambda wildcards: [plainly(STUDY.stored_summary)],
        stamps=[STUDY.stamps[stage] for stage in ("draw", "text", "page")],
    output:
        figures=update(directory(f"{RESULTS}/figures")),
        tables=update(directory(f"{RESULTS}/tables")),
        report=update(f"{RESULTS}/report.pdf"),
        page=update(f"{RESULTS}/report.html"),
    log:
        f"{RESULTS}/logs/figures.log",
    params:
        summary=summary_folder,
        folder=results_folder,
        settings=report_settings,
        study=study_options,
        asked_at=time.time(),  # so that it redraws whenever it is asked to
    conda:
        ENVIRONMENT
    message:
        "Redrawing {output} from {params.summary}"
    shell:
        f"{EXDIRECT} redraw"
        " {params.study:q} --settings {params.settings:q}"
        " {params.summary:q} {params.folder:q} 2> {log:q}"


ruleorder: draw > typeset > figures
