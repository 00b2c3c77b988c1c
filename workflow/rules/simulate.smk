# An exhibit's numbers, by simulation.
rule simulate_cases:
    input:
        jobs.inputs("simulate_cases"),
    output:
        update("results/cache/{name}.simulated.json"),
    log:
        ".snakemake/log/simulate_cases/{name}.log",
    wildcard_constraints:
        name=jobs.names("simulate_cases"),
    params:
        recipe=jobs.recipe("simulate_cases"),
    shell:
        RUN


# Some of the streams of a large simulation.
rule simulate_shard:
    input:
        jobs.inputs("simulate_shard"),
    output:
        update("results/cache/{name}.npz"),
    log:
        ".snakemake/log/simulate_shard/{name}.log",
    wildcard_constraints:
        name=jobs.names("simulate_shard"),
    params:
        recipe=jobs.recipe("simulate_shard"),
    shell:
        RUN


# The same numbers as simulate_cases, from the shards.
rule merge_shards:
    input:
        jobs.inputs("merge_shards"),
    output:
        update("results/cache/{name}.simulated.json"),
    log:
        ".snakemake/log/merge_shards/{name}.log",
    wildcard_constraints:
        name=jobs.names("merge_shards"),
    params:
        recipe=jobs.recipe("merge_shards"),
    shell:
        RUN


# The sample path that a figure draws.
rule simulate_path:
    input:
        jobs.inputs("simulate_path"),
    output:
        update("results/{name}.csv"),
    log:
        ".snakemake/log/simulate_path/{name}.log",
    wildcard_constraints:
        name=jobs.names("simulate_path"),
    params:
        recipe=jobs.recipe("simulate_path"),
    shell:
        RUN
