from ljnet.pipeline.job import job
from ljnet.pipeline.stages import summary

with job(snakemake) as results:
    summary.summarise(results, **snakemake.params)
