from ljnet.figures import draw_all
from ljnet.pipeline.job import job

with job(snakemake) as results:
    draw_all(results.folder)
