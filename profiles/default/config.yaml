# Snakemake reads this by itself, so that a bare `snakemake` works.
cores: all
scheduler: greedy
quiet: [rules, host]
# After a crash, just run again. The workflow holds a lock of its own, which ends with the process.
rerun-incomplete: true
nolock: true
# A recipe's name, in `params`, already covers the job's list of inputs.
rerun-triggers: [mtime, params, code]
