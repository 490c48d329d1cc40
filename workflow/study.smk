"""All the rules. A clone's Snakefile includes this file, and a study folder's the installed one."""


include: "rules/common.smk"


for stage in ("runs", "reproduction", "report", "page", "summary"):

    include: STUDY.rule_file(stage)


# The input of the rule `all`. Snakemake takes its default target only from the Snakefile itself.
# Naming the stamps has Snakemake make a missing one, and then all that follows from it.
REPORT_FILES = [*rules.typeset.output, *rules.page.output, *rules.draw.output, *rules.summary.input]
REPORT_FILES += [STUDY.stamps[stage] for stage in ("draw", "text", "page")]
