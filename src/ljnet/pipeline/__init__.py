"""What the Snakemake workflow is made of. Nothing here imports Snakemake, and nothing is public.

`settings` reads the config, `plan` turns it into jobs, `supervisor` guards a run and reports on
it, `job` surrounds one job, and `stages` holds the work that the jobs do.
"""
