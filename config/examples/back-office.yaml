# Ten agents, and two more in the back office who take a call once it has waited `threshold`.
# The unit of time is the mean handle time. Build it with: snakemake --configfile config/examples/back-office.yaml
papers: []
scenarios:
  back-office:
    model: Overflow
    parameters: {arrival_rate: 9, primary_rate: 1, secondary_rate: 0.8, primary_servers: 10, secondary_servers: 2}
    sweep: {threshold: [0.1, 0.25, 0.5]}
