from dataclasses import replace

from snakemake.settings.types import DeploymentMethod

from ljnet.pipeline.plan import Plan
from ljnet.pipeline.results import CURRENT_TABLES, TABLES
from ljnet.pipeline.settings import load
from ljnet.pipeline.supervisor import Supervisor, plain_errors

# The files are read afresh, not taken from `config`: that keeps their line numbers, and with no
# `configfile:` directive there is no default config underneath the user's.
with plain_errors():
    settings = load(workflow.config_settings.configfiles, workflow.config_settings.config)
    plan = Plan(settings)

results = plan.results
supervisor = Supervisor(plan)
logger.addFilter(supervisor)

# Snakemake calls conda for any script rule that names an environment, even on a machine without it.
# So the rules name the one that environment.yml makes only under `--sdm conda`.
USE_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
ENVIRONMENT = "ljnet" if USE_CONDA else None

DATABASE = plan.network("database")
COMPONENT = plan.network("component")
MODES = results.table("work/modes")
ALL_TABLES = [
    *plan.stamps(),
    *DATABASE,
    *COMPONENT,
    *results.tables(*TABLES),
    *results.tables(*(f"lumps/{bounds.name}" for bounds in settings.reductions)),
    *(file for key in plan.exports for file in plan.export_files(*key)),
    results.settings,
]

# The currents depend on the grid only while they have no temperatures of their own.
GRID_OF_CURRENTS = settings.temperatures if settings.current_temperatures is None else None
STAMPS_OF_CURRENTS = plan.stamps("current_temperatures")
if settings.current_temperatures is None:
    STAMPS_OF_CURRENTS += plan.stamps("temperatures")


wildcard_constraints:
    reduction=r"[^/]+",
    chunk=r"\d+",
    chunks=r"\d+",


rule stamp:
    output:
        touch(results.stamps / "{setting}"),
    localrule: True
