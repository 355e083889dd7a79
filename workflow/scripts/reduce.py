from ljnet.pipeline.job import job
from ljnet.pipeline.stages import spectra

with job(snakemake) as results:
    spectra.reduce(results, **snakemake.params)
