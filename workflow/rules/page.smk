"""Summaries -> the page. The rule `figures` redraws it too."""


rule page:
    input:
        SUMMARY_FILES,
    output:
        page=f"{RESULTS}/report.html",
        stamp=STUDY.stamps["page"],
    log:
        f"{RESULTS}/logs/page.log",
    params:
        summary=lambda wildcards, input: os.path.dirname(input[0]),
        settings=lambda wildcards: STUDY.settings,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        f"{WRITE_PAGE} {{params.summary:q}} {{output.page:q}} 2> {{log:q}}; {RESTAMP}"
