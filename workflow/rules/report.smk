rule summary:
    input:
        DATABASE,
        COMPONENT,
        MODES,
        results.tables(*(name for name in TABLES if name != "warnings")),
        plan.stamps(),
    output:
        results.table("warnings"),
        results.settings,
    log:
        results.log("summary"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    params:
        settings=lambda wildcards: replace(settings, places={}),
    script:
        "../scripts/summary.py"


rule figures:
    input:
        ALL_TABLES,
    output:
        results.figures,
    log:
        results.log("figures"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(300 + 100 * plan.current_cases),
    script:
        "../scripts/figures.py"


rule report_page:
    input:
        ALL_TABLES,
        results.figures,
    output:
        results.report,
    log:
        results.log("report"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(300 + 100 * plan.current_cases),
    script:
        "../scripts/report.py"
