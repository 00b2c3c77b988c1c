"""The jobs that the Snakemake rules run, and the plan that lists them."""
