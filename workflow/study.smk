"""All the rules. A clone's Snakefile includes this file, and a study folder's the installed one."""


include: "rules/common.smk"
include: "rules/runs.smk"
include: "rules/reproduction.smk"
include: "rules/report.smk"
include: "rules/page.smk"
include: "rules/summary.smk"


# The input of the rule `all`. Snakemake takes its default target only from the Snakefile itself.
REPORT_FILES = [*rules.typeset.output, STUDY.stamps["draw"], *rules.page.output, *rules.summary.input]
