rule reduce:
    input:
        COMPONENT,
    output:
        results.tables("lumps/{reduction}", "work/orders/{reduction}"),
    log:
        results.log("reduce-{reduction}"),
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(300),
    params:
        bounds=lambda wildcards: plan.reductions[wildcards.reduction],
    script:
        "../scripts/reduce.py"


rule eigenvalues:
    input:
        plan.solver("{reduction}"),
        MODES,
        plan.stamps("temperatures"),
    output:
        results.table("work/eigenvalues/{reduction}/{chunk}of{chunks}"),
    log:
        results.log("eigenvalues-{reduction}-{chunk}of{chunks}"),
    # The longest jobs start first, so that no core idles at the end.
    priority: lambda wildcards: 1 if plan.reductions[wildcards.reduction].delta_min else 2
    conda:
        ENVIRONMENT
    threads: plan.threads
    resources:
        mem_mb=plan.memory(1000),
    params:
        bounds=lambda wildcards: plan.reductions[wildcards.reduction],
        temperatures=settings.temperatures,
    script:
        "../scripts/eigenvalues.py"


rule collect:
    input:
        COMPONENT,
        MODES,
        results.tables(*(f"lumps/{bounds.name}" for bounds in settings.reductions)),
        results.tables(*plan.eigenvalue_parts()),
        plan.stamps("reductions"),
    output:
        results.tables("reductions", "eigenvalues", "predictions", "heat_capacity"),
    log:
        results.log("collect"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(200),
    params:
        reductions=settings.reductions,
        parts=lambda wildcards: plan.eigenvalue_parts(),
    script:
        "../scripts/collect.py"


rule fits:
    input:
        results.table("eigenvalues"),
        plan.stamps("fits"),
    output:
        results.table("fits"),
    log:
        results.log("fits"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(0),
    params:
        ranges=settings.fits,
    script:
        "../scripts/fits.py"
