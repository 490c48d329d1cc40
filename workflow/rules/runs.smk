"""Problems -> runs. Each solver in the preset gets a rule named run_<solver>."""


localrules:
    stamp,
    journal,


# A rule with a stamp among its inputs runs again when the fingerprint changes, also back to an old one.
rule stamp:
    output:
        stamp=STUDY.stamp("{stage}", "{fingerprint}"),
    log:
        f"{RESULTS}/logs/stamps/{{stage}}.{{fingerprint}}.log",
    params:
        earlier=lambda wildcards, output: os.path.splitext(output.stamp)[0],
    wildcard_constraints:
        stage="|".join(STUDY.stamps),
    conda:
        ENVIRONMENT
    shell:
        "rm -f {params.earlier:q}.* 2> {log:q}; touch {output.stamp:q}"


rule instances:
    input:
        stamp=STUDY.stamps["instances"],
    output:
        instances=f"{RESULTS}/instances.json",
    log:
        f"{RESULTS}/logs/instances.log",
    params:
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=20,
    shell:
        f"{EXDIRECT} instances"
        " {params.study:q} {output.instances:q} 2> {log:q}"


# A run file's name holds its fingerprint, so the instances only have to come first.
INSTANCES = ancient(f"{RESULTS}/instances.json")


# As an output, a solver's journal is subject to --forceall and --delete-all-output.
rule journal:
    output:
        journal=directory(f"{RESULTS}/runs/{{entry}}/journal"),
    log:
        f"{RESULTS}/logs/runs/{{entry}}/journal.log",
    conda:
        ENVIRONMENT
    shell:
        "mkdir -p {output.journal:q} 2> {log:q}"


rule tasks:
    input:
        instances=INSTANCES,
    output:
        tasks=f"{RESULTS}/{{tasks}}/{{entry}}/{{batch}}.tsv",
    log:
        f"{RESULTS}/logs/{{tasks}}/{{entry}}/{{batch}}.log",
    wildcard_constraints:
        tasks="tasks|tasks-2",
    params:
        version=lambda wildcards: 1 if wildcards.tasks == "tasks" else 2,
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=lambda wildcards, attempt: 10 * attempt,
    shell:
        f"{EXDIRECT} tasks"
        " {params.study:q} --format-version {params.version}"
        " {input.instances:q} {output.tasks:q} 2> {log:q}"


for place, solver in enumerate(STUDY.solvers.values()):
    if solver.external:

        include: solver.path.absolute()

    rule:
        name:
            solver.rule
        input:
            instances=INSTANCES,
            journal=ancient(f"{RESULTS}/runs/{{entry}}/journal"),
            trials=[external_trials(solver.name)] if solver.external else [],
        output:
            runs=f"{RESULTS}/runs/{{entry}}/{{batch}}.json",
        log:
            f"{RESULTS}/logs/runs/{{entry}}/{{batch}}.log",
        params:
            study=study_options,
        wildcard_constraints:
            entry=STUDY.folders_of(solver.name),
        # A user's own solver starts first, so that a fault in it shows at once.
        priority: (1 if solver.own else -place)
        threads: THREADS_PER_RUN
        conda:
            ENVIRONMENT
        resources:
            mem_mb=lambda wildcards: launch.memory_mb(STUDY.batch(wildcards)),
            runtime=lambda wildcards, attempt: launch.runtime_minutes(STUDY.batch(wildcards), attempt),
        shell:
            f"{EXDIRECT} run"
            " {params.study:q}"
            " {input.instances:q} {output.runs:q} {log:q} {input.trials:q} 2> {log:q}"
