from ljnet.pipeline.job import job
from ljnet.pipeline.stages import sampling

with job(snakemake):
    sampling.sample(cores=snakemake.threads, **snakemake.params)
