"""The study: problems -> runs -> summaries -> figures and tables -> report.

snakemake --cores 8                         the full study, as results/full/report.pdf and .html
snakemake --cores 8 --config preset=smoke   a small one
snakemake figures                           redraw from stored summaries
snakemake verify                            compare a run with the preset's reference
"""


include: "workflow/study.smk"


rule all:
    default_target: True
    input:
        REPORT_FILES,
