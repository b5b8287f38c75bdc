# The book's reading order, after the front page. Every notebook must be listed once; the site's build checks that.

Start here:
  - guide/tutorial
  - guide/own_data
  - guide/which_method
  - guide/state_policies
  - views/explorer

How cascades spread:
  - model/response
  - model/simulate
  - results/accuracy
  - model/mean_field

The paper's methods:
  - methods/bayes
  - methods/pairwise_evidence
  - methods/pairwise_theory
  - methods/pairwise_echoes
  - methods/theoretical
  - methods/semiempirical
  - methods/pairwise_mutual
  - methods/heuristic
  - methods/bootstrap
  - methods/pairwise
  - guide/departures
  - guide/paper_reproduced

The joint method:
  - methods/joint/likelihood
  - model/spells
  - methods/joint/scan
  - methods/joint/greedy
  - methods/joint/sampling
  - methods/joint/shortlist
  - methods/joint/chains
  - methods/joint/explore
  - methods/joint/response
  - methods/joint/paces
  - methods/joint/priors
  - methods/joint/rounds
  - methods/joint/schedule
  - model/step_model
  - methods/joint/fit
  - guide/limitations

Timestamps and fading influence:
  - model/delay_bins
  - model/fading
  - model/background
  - model/delay_model
  - methods/delay/populations
  - methods/delay/popularity
  - methods/delay/presence
  - methods/delay/pairs
  - methods/delay/evidence
  - methods/delay/priors
  - methods/delay/rounds
  - methods/delay/fit
  - studies/peers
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
  - guide/api
  - guide/command_line
  - guide/file_formats
  - guide/performance
  - guide/glossary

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
  - package

Inside the readers and writers:
  - data/read
  - data/options
  - data/text
  - data/roles
  - data/numerals
  - data/dates
  - data/time_column
  - data/tables
  - data/delimited
  - data/workbooks
  - data/objects
  - data/long_tables
  - data/wide_tables
  - data/lines
  - data/lists
  - data/edge_tables
  - data/networks
  - data/files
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
  - views/study_figures
  - views/study_commands

Inside the experiments:
  - studies/saved_rows
  - studies/reproduce_plan
  - studies/reproduce
  - studies/netinf
  - studies/benchmark_measure
  - studies/benchmark_jobs
  - studies/benchmark_cases
  - studies/benchmark
  - studies/benchmark_targets
