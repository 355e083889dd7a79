rule export_pathsample:
    input:
        COMPONENT,
    output:
        plan.export_files("pathsample", "{reduction}"),
    log:
        results.log("export-pathsample-{reduction}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(300),
    params:
        wanted=lambda wildcards: plan.exports["pathsample", wildcards.reduction],
    script:
        "../scripts/export.py"


rule export_discotress:
    input:
        COMPONENT,
    output:
        plan.export_files("discotress", "{reduction}"),
    log:
        results.log("export-discotress-{reduction}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.memory(300),
    params:
        wanted=lambda wildcards: plan.exports["discotress", wildcards.reduction],
    script:
        "../scripts/export.py"
