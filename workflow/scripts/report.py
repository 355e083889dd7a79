from ljnet.pipeline.job import job
from ljnet.report import write_report

with job(snakemake) as results:
    write_report(results.folder)
