# All 100 functions of every class, at the cap of the published GKLS tables. For a cluster.
seeds: 5
budget: 1e6
time_limit: 3600
job_trials: 5e7

report:
  title: "ExDIR and its rivals: a reproduction and a benchmark for constrained black-box global optimisation"
  author: The exdirect project
  include: [methods, reproduction]

solvers:
  - exdir-local
  - exdir
  - exdir-diag
  - exdir-cross
  - {solver: exdir, params: {group: E3}, label: ExDIR (E3)}
  - {solver: exdir-diag, params: {group: E3}, label: ExDIR-diag (E3)}
  - direct
  - direct-l
  - jones
  - direct-glce
  - sergeyev-kvasov
  - ags
  - de
  - {solver: cma-es, job_trials: 2e7}
  - slsqp
  - slsqp-scaled
  - {solver: cobyqa, budget: 300N, job_trials: 1e6}
  - {solver: lq-cma-es, budget: 300N, job_trials: 1e6}
  - sobol

suites:
  bbob-*: {budget: 1000N}
  cutest: {budget: 1000N}
  engineering: {budget: 1000N}
  paper: {budget: 1e5, seeds: 25}
  paper-shifted: {budget: 1e5}
  gkls-*: {}
  cgkls-*: {}
  # Less than the published 2e6, at which ExDIR-diag would need over 100 GB on g02.
  cec2006: {budget: 2e5}
  rough: {budget: 1e5}
  controller: {budget: 1e5, seeds: 25}

experiments:
  sensitivity:
    solvers:
      - solver: exdir
        vary: &factors
          epsilon_scale: [0.01, 0.1, 10, 100]
          alpha_scale: [0.25, 0.5, 2, 4]
          delta_scale: [0.01, 0.1, 10, 100]
      - solver: exdir-diag
        vary: *factors
    suites: [paper-shifted, cgkls-2d*, cgkls-3d*]
  ablation:
    solvers:
      - {solver: exdir-local, vary: {without: all}}
    suites: [paper-shifted, gkls-*, cgkls-*, cec2006, rough, controller]
