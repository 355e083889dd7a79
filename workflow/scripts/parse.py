from ljnet.pipeline.job import job
from ljnet.pipeline.stages import structure

with job(snakemake) as results:
    structure.parse(results, **snakemake.params)
