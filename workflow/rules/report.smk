"""Summaries -> figures and tables -> report."""

DRAW = f"{EXDIRECT} draw --settings {{params.settings:q}} {{params.study:q}}"
WRITE_PAGE = f"{EXDIRECT} page --settings {{params.settings:q}}"
TYPESET = f"{EXDIRECT} typeset --base {{params.base:q}} paper {{params.folder:q}}"


localrules:
    figures,


rule draw:
    input:
        SUMMARY_FILES,
    output:
        figures=directory(f"{RESULTS}/figures"),
        tables=directory(f"{RESULTS}/tables"),
        stamp=STUDY.stamps["draw"],
    log:
        f"{RESULTS}/logs/draw.log",
    params:
        summary=lambda wildcards, input: os.path.dirname(input[0]),
        folder=lambda wildcards, output: os.path.dirname(output.figures),
        settings=lambda wildcards: STUDY.settings,
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        f"{DRAW} {{params.summary:q}} {{params.folder:q}} 2> {{log:q}}; {RESTAMP}"


rule typeset:
    input:
        drawn=rules.draw.output,
        text=STUDY.stamps["text"],
    output:
        f"{RESULTS}/report.pdf",
    log:
        f"{RESULTS}/logs/typeset.log",
    params:
        base=lambda wildcards, output: STUDY.base,
        folder=lambda wildcards, output: os.path.dirname(output[0]),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        f"{TYPESET} {{output:q}} 2> {{log:q}}"


# With no input, this rule can never start a run, however stale the summary is. It removes
# stamps of other settings, or the other rules would take these files for their own.
rule figures:
    log:
        f"{RESULTS}/logs/figures.log",
    params:
        summary=STUDY.stored_summary(),
        settings=lambda wildcards: STUDY.settings,
        study=study_options,
        stamps=[STUDY.stamps[stage] for stage in ("draw", "page", "text")],
        base=STUDY.base,
        folder=RESULTS,
    conda:
        ENVIRONMENT
    message:
        "Redrawing {params.folder}/figures, tables, report.pdf and report.html from {params.summary}"
    shell:
        'for stamp in {params.stamps:q}; do [ -e "$stamp" ] || rm -f "${{stamp%.*}}".*; done; '
        ": > {log:q}; "
        f"{WRITE_PAGE} {{params.summary:q}} {{params.folder:q}}/report.html 2>> {{log:q}} & "
        f"{DRAW} {{params.summary:q}} {{params.folder:q}} 2>> {{log:q}}; "
        f"{TYPESET} {{params.folder:q}}/report.pdf 2>> {{log:q}}; "
        "wait $!"
