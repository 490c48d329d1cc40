"""Summaries -> the page."""


rule page:
    input:
        summary=SUMMARY_FILES,
        # The page shows the replays that drawing has made.
        drawn=rules.draw.output.figures,
        stamp=STUDY.stamps["page"],
    output:
        page=f"{RESULTS}/report.html",
    log:
        f"{RESULTS}/logs/page.log",
    params:
        summary=summary_folder,
        settings=report_settings,
        study=study_options,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        f"{EXDIRECT} page"
        " {params.study:q} --settings {params.settings:q}"
        " {params.summary:q} {output.page:q} 2> {log:q}"


ruleorder: page > figures
