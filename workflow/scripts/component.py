from ljnet.pipeline.job import job
from ljnet.pipeline.stages import structure

with job(snakemake) as results:
    structure.component(results)
