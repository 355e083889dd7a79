# snakemake --profile workflow/profiles/slurm, or ljnet run --slurm. See docs/cluster.md.
executor: slurm
jobs: 50
local-cores: 1
# A job that ran out of memory or time gets twice as much on its second attempt.
retries: 1
default-resources:
  runtime: 120 * attempt
latency-wait: 60
