rule parse:
    input:
        # It stands for the content of the user's files: an edit is noticed, a copy or touch is not.
        plan.stamps("input"),
    output:
        DATABASE,
    log:
        results.log("parse"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    params:
        source=lambda wildcards: settings.input,
        rate_convention=settings.rate_convention,
        rate_temperature=settings.rate_temperature,
    script:
        "../scripts/parse.py"


rule component:
    input:
        DATABASE,
    output:
        COMPONENT,
    log:
        results.log("component"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    script:
        "../scripts/component.py"


rule sweep:
    input:
        COMPONENT,
    output:
        results.table("hierarchy"),
    log:
        results.log("sweep"),
    priority: 4
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    script:
        "../scripts/sweep.py"


rule maximal_sets:
    input:
        results.table("hierarchy"),
    output:
        results.tables("maximal_sets", "membership"),
    log:
        results.log("maximal_sets"),
    priority: 4
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    script:
        "../scripts/maximal_sets.py"


rule modes:
    input:
        COMPONENT,
        plan.stamps("sinks"),
    output:
        MODES,
        results.tables("cycles", "geometries"),
    log:
        results.log("modes"),
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    params:
        source=lambda wildcards: settings.input,
        sinks=lambda wildcards: settings.sinks,
    script:
        "../scripts/modes.py"
