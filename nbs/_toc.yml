# The book's reading order, after the front page. Every notebook must be listed once; the site's build checks that.

Start here:
  - guide/tutorial
  - guide/own_data
  - guide/which_method
  - guide/state_policies
  - views/explorer

How cascades spread:
  - core/response
  - core/simulate
  - core/accuracy
  - paper/mean_field

The paper's methods:
  - paper/bayes
  - paper/pairwise_evidence
  - paper/pairwise_theory
  - paper/pairwise_echoes
  - paper/theoretical
  - paper/semiempirical
  - paper/pairwise_mutual
  - paper/heuristic
  - paper/bootstrap
  - paper/pairwise
  - paper/departures
  - paper/reproduced

The joint method:
  - joint/likelihood
  - joint/spells
  - joint/scan
  - joint/greedy
  - joint/sampling
  - joint/shortlist
  - joint/chains
  - joint/explore
  - joint/response
  - joint/paces
  - joint/priors
  - joint/rounds
  - joint/schedule
  - joint/step_model
  - joint/fit
  - guide/limitations

Timestamps and fading influence:
  - core/delay_bins
  - core/fading
  - delay/background
  - delay/delay_model
  - delay/populations
  - delay/popularity
  - delay/presence
  - delay/pairs
  - delay/evidence
  - delay/priors
  - delay/rounds
  - delay/fit
  - experiments/peers
  - inference/auto

Can I trust this network?:
  - trust/held_out
  - trust/model_check
  - trust/data_needed
  - trust/verdict

Reference:
  - guide/api
  - guide/command_line
  - guide/file_formats
  - guide/performance
  - guide/glossary
  - guide/references

Inside the core:
  - core/errors
  - core/cascades
  - core/timing
  - core/result
  - core/workers
  - inference/infer
  - package

Inside the readers and writers:
  - files/read
  - files/text
  - files/times
  - files/tables
  - files/delimited
  - files/containers
  - files/long_tables
  - files/wide_tables
  - files/lines
  - files/networks
  - files/write
  - files/datasets
  - files/storage

Inside the plots, report and commands:
  - views/style
  - views/drawing
  - views/plots
  - views/report_page
  - views/report
  - views/arguments
  - views/commands
  - views/cli
  - experiments/study_figures
  - experiments/study_commands

Inside the experiments:
  - experiments/saved_rows
  - experiments/reproduce_plan
  - experiments/reproduce
  - experiments/netinf
  - experiments/benchmark_measure
  - experiments/benchmark_jobs
  - experiments/benchmark_cases
  - experiments/benchmark
  - experiments/benchmark_targets
