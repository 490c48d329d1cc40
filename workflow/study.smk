"""All the rules. A clone's Snakefile includes this file, and a study folder's the installed one."""


include: "rules/common.smk"


for stage in ("runs", "reproduction", "report", "page", "summary"):

    include: STUDY.rule_file(stage)


# The input of the rule `all`. Snakemake takes its default target only from the Snakefile itself.
REPORT_FILES = [*rules.typeset.output, *rules.typeset.input, *rules.page.output, *rules.summary.input]
