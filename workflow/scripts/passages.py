from ljnet.pipeline.job import job
from ljnet.pipeline.stages import flows

with job(snakemake) as results:
    flows.passages(results, **snakemake.params)
