"""The paper's experiments and the other single runs that the report pictures."""


rule reproduce:
    input:
        stamp=STUDY.stamps["reproduction"],
    output:
        runs=f"{SUMMARY}/reproduction.json",
    log:
        f"{RESULTS}/logs/reproduce.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        f"{EXDIRECT} reproduce"
        " {output.runs:q} 2> {log:q}"


# Only a report that describes our methods or reproduces the paper needs these runs.
if PLAN.preset.report.get("include"):
    SUMMARY_FILES += [*rules.reproduce.output, *rules.reproduce.input]
