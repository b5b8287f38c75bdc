# The book's reading order, after the front page. Every notebook must be listed once; the site's build checks that.

Start here:
  - guide/tutorial

The paper:
  - core/response
  - paper/mean_field
  - paper/bayes
  - paper/theoretical
  - paper/semiempirical
  - paper/heuristic
  - paper/reproduced

The paper refined:
  - paper/refined_theory
  - paper/indirect
  - paper/scoring
  - core/simulate

The joint method:
  - joint/gibbs
  - joint/tempering
  - joint/rules
  - joint/dynamics
  - joint/rounds
  - joint/fit
  - joint/step_model

The prior over edges:
  - core/edge_regression
  - core/prior

Delays and streams:
  - core/fading
  - delay/em
  - delay/coincidence
  - delay/intervals
  - delay/pairs
  - delay/evidence
  - delay/background
  - delay/habits
  - delay/rhythms
  - delay/sources
  - delay/stimuli
  - delay/rounds
  - delay/search
  - delay/tastes
  - delay/inhibition
  - delay/fit

Choosing and trusting:
  - inference/choice
  - inference/recordings
  - core/accuracy
  - trust/held_out
  - inference/model_check
  - trust/verdict

Putting the network to work:
  - use/forecast
  - use/attribute
  - use/influence
  - use/best_nodes

Networks that change:
  - use/persistence
  - use/breaks
  - use/periods

Worked studies:
  - guide/own_data
  - guide/state_policies
  - guide/alarms
  - guide/sms
  - experiments/peers
  - views/explorer

Reference:
  - package
  - views/cli
  - files/read
  - guide/performance
  - guide/references

"Appendix: the compiled kernels":
  - joint/likelihood
  - joint/search
  - delay/simulator
  - delay/model
  - core/pairs

"Appendix: the plumbing":
  - core/errors
  - core/cascades
  - core/timing
  - core/result
  - core/workers
  - inference/infer
  - delay/findings
  - files/times
  - files/tables
  - files/text
  - files/containers
  - files/long_tables
  - files/wide_tables
  - files/networks
  - files/features
  - files/write
  - files/datasets
  - files/storage
  - delay/migration
  - views/style
  - views/drawing
  - views/plots
  - views/use_plots
  - views/network_page
  - views/report
  - experiments/reproduce
  - experiments/measure
  - experiments/benchmark
