from ljnet.pipeline.job import job
from ljnet.pipeline.stages import spectra

with job(snakemake) as results:
    chunk, chunks = int(snakemake.wildcards.chunk), int(snakemake.wildcards.chunks)
    spectra.eigenvalues(results, chunk=chunk, chunks=chunks, **snakemake.params)
