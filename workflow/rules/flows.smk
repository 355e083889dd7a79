rule currents:
    input:
        plan.solver(),
        MODES,
        STAMPS_OF_CURRENTS,
    output:
        results.tables(*CURRENT_TABLES),
    log:
        results.log("currents"),
    priority: 2
    conda:
        ENVIRONMENT
    threads: plan.threads
    resources:
        mem_mb=plan.memory(1000 + 100 * plan.current_cases),
    params:
        temperatures=GRID_OF_CURRENTS,
        own=settings.current_temperatures,
    script:
        "../scripts/currents.py"


rule passages:
    input:
        plan.solver(),
        DATABASE,
        MODES,
        plan.stamps("temperatures", "passages"),
    output:
        results.table("passages"),
    log:
        results.log("passages"),
    # Early, since a wrong id among its sets must not end a run that is nearly done.
    priority: 3
    conda:
        ENVIRONMENT
    threads: plan.threads
    resources:
        mem_mb=plan.memory(1000),
    params:
        temperatures=settings.temperatures,
        sets=lambda wildcards: settings.passages,
    script:
        "../scripts/passages.py"


rule committors:
    input:
        plan.solver(),
        DATABASE,
        MODES,
        STAMPS_OF_CURRENTS,
        plan.stamps("passages"),
    output:
        results.table("committors"),
    log:
        results.log("committors"),
    conda:
        ENVIRONMENT
    threads: plan.threads
    resources:
        mem_mb=plan.memory(1000 + 100 * plan.current_cases),
    params:
        temperatures=GRID_OF_CURRENTS,
        own=settings.current_temperatures,
        sets=lambda wildcards: settings.passages,
    script:
        "../scripts/committors.py"
