# The default study, sized for 15 minutes on 2 cores: the paper's methods and the baselines, on
# constrained GKLS and the paper's problems. Its slice of the outside suites of `wide` is only a
# check. After a run, summary/timings.csv shows where the time went.
seeds: 2
budget: 5000
time_limit: 300
record_levels: 9

report:
  title: "ExDIR and its rivals: a reproduction and a benchmark for constrained black-box global optimisation"
  author: The exdirect project
  include: [methods, reproduction]

solvers:
  - exdir-local
  - exdir
  - exdir-diag
  - {solver: exdir, params: {group: E3}, label: ExDIR (E3)}
  - {solver: exdir-diag, params: {group: E3}, label: ExDIR-diag (E3)}
  - direct
  - direct-l
  - jones
  - direct-glce
  - sergeyev-kvasov
  - ags
  # Several jobs each, so that no core is left waiting for one long job.
  - {solver: de, job_trials: 1e6}
  - {solver: cma-es, job_trials: 4e5, budget: {"cgkls-[345]d*": 300N}}
  - slsqp
  - {solver: slsqp-scaled, suites: [bbob-*, cutest, engineering]}
  - {solver: cobyqa, suites: [bbob-*, cutest, engineering], budget: 30N}
  - {solver: lq-cma-es, suites: [bbob-2d, bbob-5d]}
  - sobol

suites:
  cgkls-2d*: {instances: 15, budget: 2000, seeds: 1}
  cgkls-3d*: {instances: 15, budget: 3000, seeds: 1}
  cgkls-[45]d*: {instances: 15, budget: 6000, seeds: 1}
  paper: {seeds: 5}
  paper-shifted: {instances: 9, seeds: 1}
  gkls-[12]: {instances: 8, budget: 3000, seeds: 1}
  gkls-[34]: {instances: 6, budget: 5000, seeds: 1}
  gkls-[5678]: {instances: 4, budget: 6000, seeds: 1}
  cec2006: {budget: 4000, seeds: 1}
  rough: {instances: 18, budget: 1500, seeds: 1}
  controller: {budget: 3000, seeds: 5}
  bbob-constrained-2d: {instances: 1, budget: 100N, seeds: 1}
  bbob-[25]d: {instances: 1, budget: 100N, seeds: 1}
  cutest: {budget: 30N, seeds: 1}
  engineering: {budget: 100N, seeds: 1}

experiments:
  sensitivity:
    solvers:
      - solver: exdir
        vary: &factors {epsilon_scale: [0.1, 10], alpha_scale: [0.25, 4], delta_scale: [0.1, 10]}
      - solver: exdir-diag
        vary: *factors
    suites: [paper-shifted, cgkls-2d*, cgkls-3d]
