# All that a figure plots.
rule tabulate_figure:
    input:
        jobs.inputs("tabulate_figure"),
    output:
        update("results/{name}.csv"),
    log:
        ".snakemake/log/tabulate_figure/{name}.log",
    wildcard_constraints:
        name=jobs.names("tabulate_figure"),
    params:
        recipe=jobs.recipe("tabulate_figure"),
    shell:
        RUN


# A figure, from its data alone.
rule draw_figure:
    input:
        jobs.inputs("draw_figure"),
    output:
        update("results/{name}.svg"),
        update("results/{name}.pdf"),
        update("results/{name}.png"),
    log:
        ".snakemake/log/draw_figure/{name}.log",
    wildcard_constraints:
        name=jobs.names("draw_figure"),
    params:
        recipe=jobs.recipe("draw_figure"),
    shell:
        RUN


# A table, in full and for LaTeX.
rule write_table:
    input:
        jobs.inputs("write_table"),
    output:
        update("results/{name}.csv"),
        update("results/{name}.tex"),
    log:
        ".snakemake/log/write_table/{name}.log",
    wildcard_constraints:
        name=jobs.names("write_table"),
    params:
        recipe=jobs.recipe("write_table"),
    shell:
        RUN
