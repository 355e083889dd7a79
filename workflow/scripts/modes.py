from ljnet.pipeline.job import job
from ljnet.pipeline.stages import choices

with job(snakemake) as results:
    choices.modes(results, **snakemake.params)
