# The book's reading order, after the front page. Every notebook must be listed once; the site's build checks that.

How cascades spread:
  - model/response
  - model/simulate
  - model/mean_field
  - results/accuracy

The paper's methods:
  - methods/bayes
  - methods/pairwise_theory
  - methods/pairwise_evidence
  - methods/pairwise
  - methods/theoretical
  - methods/semiempirical
  - methods/heuristic
  - methods/bootstrap

Timestamps and fading influence:
  - methods/auto

Can I trust this network?:
  - studies/expected_errors
  - studies/refit
  - studies/shuffle
  - studies/held_out
  - studies/model_check
  - studies/stability
  - studies/data_needed
  - studies/prediction
  - studies/verdict

Reference:
  - guide/command_line

Inside the core:
  - data/errors
  - data/clock
  - data/cascades
  - data/timing
  - model/fitted
  - results/ranking
  - results/result
  - methods/workers
  - methods/cluster
  - methods/infer
  - methods/pairwise_echoes
  - package

Inside the readers and writers:
  - data/files
  - data/text
  - data/options
  - data/numerals
  - data/dates
  - data/time_column
  - data/delimited
  - data/workbooks
  - data/tables
  - data/roles
  - data/long_tables
  - data/wide_tables
  - data/lines
  - data/objects
  - data/read
  - data/lists
  - data/networks
  - data/sheets
  - data/write
  - data/downloads
  - data/datasets
  - results/writers
  - results/encoding
  - results/storage

Inside the plots, report and commands:
  - views/style
  - views/flipbook
  - views/placement
  - views/drawing
  - views/plots
  - views/report_charts
  - views/report_network
  - views/report_table
  - views/report_page
  - views/report
  - views/arguments
  - views/commands
  - views/cli

Inside the experiments:
  - studies/netinf
  - studies/benchmark_measure
