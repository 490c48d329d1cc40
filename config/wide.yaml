# The study of record: every outside suite, 30 functions of each class of constrained GKLS, and all
# 800 of standard GKLS. A slow solver has a smaller budget of its own, and is judged only on the
# trials that it had.
seeds: 1
time_limit: 600
record_levels: 9

report:
  title: "ExDIR and its rivals: a reproduction and a benchmark for constrained black-box global optimisation"
  author: The exdirect project
  include: [methods, reproduction]

solvers:
  - exdir-local
  - slsqp-scaled
  - slsqp-tight
  - slsqp
  - cobyla
  - bobyqa
  - lq-cma-es
  - exdir
  - exdir-diag
  - jones
  - direct
  - direct-glce
  - sergeyev-kvasov
  - ags
  - sobol
  - de
  - {solver: cma-es, budget: {"*-constrained-10d": 100N, "cgkls-[345]d*": 300N}}
  - {solver: egobox, suites: [bbob-*2d, engineering], budget: 10N, seeds: 1}
  - {solver: nomad, suites: [bbob-2d, cutest, engineering], max_dimension: 4, budget: 30N, seeds: 1}
  - solver: cobyqa
    job_trials: 1.5e5
    suites: [bbob-*, coco-constrained-*, cutest, equalities, engineering, simulators, squares,
             cec2006, cgkls-2d*, paper, rough, controller]
    budget:
      bbob-constrained-10d: 10N
      bbob-constrained-5d: 30N
      cec2006: 30N
      bbob-*2d: 300N
      coco-constrained-2d: 300N
      cutest: 300N
      engineering: 300N
      "*": 100N
  - {solver: py-bobyqa, suites: [coco-noisy-*, squares-*]}
  - {solver: pybads, suites: [squares-*]}
  # The library's own tolerance does better where the noise is large.
  - {solver: pybads, params: {tol_fun: 1e-3}, suites: [coco-noisy-*]}

suites:
  simulators: {budget: 100N}
  coco-constrained-*: {instances: 2, budget: 300N}
  bbob-*: {budget: 300N}
  cutest: {budget: 300N}
  engineering: {budget: 300N, seeds: 5}
  equalities: {budget: 300N}
  coco-mixint-*: {instances: 2, budget: 300N}
  coco-noisy-[25]d: {instances: 2, budget: 100N}
  squares*: {instances: 2, budget: 100N}
  cec2006: {budget: 6000, seeds: 5}
  cgkls-2d*: {instances: 30, budget: 2000}
  cgkls-3d*: {instances: 30, budget: 3000}
  cgkls-4d*: {instances: 30, budget: 6000}
  cgkls-5d*: {instances: 30, budget: 10000}
  paper: {budget: 5000, seeds: 5}
  rough: {instances: 36, budget: 1500}
  controller: {budget: 5000, seeds: 5}

experiments:
  # All 800 functions at the published cap, so that means compare with the published ones.
  gkls-complete:
    solvers: [exdir-local, exdir, exdir-diag, direct, sergeyev-kvasov]
    suites:
      gkls-*: {instances: 100, budget: 1e6}
  sensitivity:
    solvers:
      - solver: exdir
        vary: &factors {epsilon_scale: [0.1, 10], alpha_scale: [0.25, 4], delta_scale: [0.1, 10]}
      - solver: exdir-diag
        vary: *factors
    suites:
      paper-shifted: {instances: 30, budget: 5000}
      cgkls-2d*: {}
      cgkls-3d: {}
  ablation:
    solvers:
      - {solver: exdir-local, vary: {without: all}}
    suites:
      bbob-5d: {instances: 1}
      bbob-constrained-2d: {instances: 1}
      engineering: {}
      cgkls-2d*: {instances: 15}
      cgkls-3d: {instances: 15}
      cgkls-3d-jump: {instances: 15}
      cgkls-4d-scaled: {instances: 15}
      rough: {}
      controller: {}
