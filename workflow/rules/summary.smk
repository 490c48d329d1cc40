"""Runs -> summaries, and their comparison with the committed reference."""


localrules:
    summary,
    reference,
    verify,


rule summarise:
    input:
        runs=list(STUDY.batches),
        # If a file that is only an `ancient` input must be made again, as after a kill, Snakemake
        # makes it and then overlooks all that follows. So the journals are plain inputs here.
        journals=[PLAN.journal_folder(entry).as_posix() for entry in PLAN.preset.entries.values()],
        instances=rules.instances.output,
        stamp=STUDY.stamps["summary"],
    output:
        study=f"{SUMMARY}/study.json",
        runs=f"{SUMMARY}/runs.csv",
        timings=f"{SUMMARY}/timings.csv",
        records=f"{SUMMARY}/records.csv",
        problems=f"{SUMMARY}/problems.json",
    log:
        f"{RESULTS}/logs/summarise.log",
    params:
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=20,
    shell:
        f"{EXDIRECT} summarise"
        " {params.study:q} {input.instances:q} {output.study:q} 2> {log:q}"


# Naming the runs and stamps here has Snakemake make them again whenever they are missing.
rule summary:
    input:
        summary=SUMMARY_FILES,
        sources=[*rules.summarise.input, *rules.instances.input],


rule reference:
    input:
        summary=rules.summary.input,
    log:
        f"{RESULTS}/logs/reference.log",
    conda:
        ENVIRONMENT
    params:
        summary=summary_folder,
        reference=REFERENCE,
    shell:
        f"{EXDIRECT} reference"
        " {params.summary:q} {params.reference:q} 2> {log:q}"


rule verify:
    input:
        summary=rules.summary.input,
        reference=lambda wildcards: plainly(STUDY.stored_study),
    log:
        errors=f"{RESULTS}/logs/verify.log",
        differences=f"{RESULTS}/differences.txt",
    conda:
        ENVIRONMENT
    params:
        summary=summary_folder,
        reference=lambda wildcards, input: os.path.dirname(input.reference),
    shell:
        f"{EXDIRECT} verify"
        " {params.summary:q} {params.reference:q} {log.differences:q} 2> {log.errors:q}"
