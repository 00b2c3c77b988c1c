seed: 1
effort: 0.02
shard_size: 200000000
papers: []
bekker:
  arrival_rate: 2
  secondary_rate: 3
  settings:
    - {primary_rate: 1, threshold: 1.5}
    - {primary_rate: 2, threshold: 1}
    - {primary_rate: 4, threshold: 0.5}
  matches:
    - {primary_rate: 1, threshold: 15, queue_threshold: 30}
    - {primary_rate: 1, threshold: 1.42, queue_threshold: 3}
marie:
  service_rate: 1
  thresholds: [2, 3, 4, 5, 6]
  load: 0.35
  call: 0.5
  helper: 1
  waiting: [0.15, 0.03]
  largest_threshold: 30
legros:
  service_rate: 1
  late_share: 0.2
  acceptable_wait: 0.5
  highest_arrival_rate: 20
  servers: 1
  acceptable_waits: [0.5, 1, 2, 5]
liu:
  limit: 2
  loads: [0.8, 1, 1.2]
  starts: [1, 2, 3]
  services:
    exp: {law: Exponential, rate: 1}
    erlang: {law: Erlang, stages: 5, rate: 5}
    hyper: {law: HyperExponential, probabilities: [0.2, 0.2, 0.2, 0.2, 0.2], rates: [4, 2, 1, 0.8, 0.5]}
  fluid_rate: 2
  identity:
    limit: 3
    split: 1
sarhangian:
  servers: 8
  service_rate: 1
  high_arrival_rate: 3.5
  low_arrival_rate: 2.5
  table_head_starts: [0, 0.5, 1, 1.5, 2, 2.5, 3, inf]
  figure_head_starts: [0, 1, 2, inf]
  path_start: 0.75
  path_cutoff: 1
beyond:
  back_office:
    arrival_rate: 48
    primary_rate: 1
    secondary_rate: 0.8
    primary_servers: 50
    secondary_servers: [1, 2, 5, 10]
    within: 0.125
  head_start:
    high_arrival_rate: 3.5
    low_arrival_rate: 2.5
    service_rate: 1
    servers: 8
    high_within: 0.5
    high_level: 0.9
    low_within: 1.5
    low_level: 0.95
  late_customers:
    service_rate: 1
    servers: 10
    acceptable_wait: 0.2
    loads: [0.6, 0.95]
  helper:
    arrival_rate: 1.2
    service_rate: 1
    threshold: 12
scenarios:
  desk:
    model: ErlangC
    parameters: {arrival_rate: 2, service_rate: 1, servers: 3}
