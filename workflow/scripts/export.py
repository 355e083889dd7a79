from ljnet.pipeline.job import job
from ljnet.pipeline.stages import exports

with job(snakemake) as results:
    exports.export(results, **snakemake.params)
