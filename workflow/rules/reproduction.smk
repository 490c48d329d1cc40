"""The paper's experiments and the other single runs that the report pictures."""


rule reproduce:
    output:
        runs=f"{SUMMARY}/reproduction.json",
        stamp=STUDY.stamps["reproduction"],
    log:
        f"{RESULTS}/logs/reproduce.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        f"{EXDIRECT} reproduce {{output.runs:q}} 2> {{log:q}}; {RESTAMP}"


# Only a report that describes our methods or reproduces the paper needs these runs.
if PLAN.preset.report.get("include"):
    SUMMARY_FILES += rules.reproduce.output
