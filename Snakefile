# From a database to its slow modes, figures and report. config/README.md lists the settings.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/structure.smk"
include: "workflow/rules/spectra.smk"
include: "workflow/rules/flows.smk"
include: "workflow/rules/exports.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/sample.smk"


rule all:
    default_target: True
    input:
        ALL_TABLES,
        results.figures,
        results.report,


rule tables:
    input:
        ALL_TABLES,


onstart:
    supervisor.start(file for job in workflow.dag.needrun_jobs() for file in job.output)


onsuccess:
    supervisor.succeed()


onerror:
    supervisor.fail()
