# A small study that passes through every stage. Its figures say little about the solvers.
seeds: 2
budget: 400

report:
  title: "ExDIR and its rivals: a reproduction and a benchmark for constrained black-box global optimisation"
  author: The exdirect project
  include: [methods, reproduction]

solvers:
  - exdir-local
  - exdir
  - exdir-diag
  - direct
  - ags
  - de
  - {solver: cma-es, seeds: 1}
  - slsqp
  - sobol

suites:
  engineering: {budget: 30N, seeds: 1}
  paper: {}
  paper-shifted: {instances: 1}
  gkls-1: {instances: 4}
  cgkls-2d: {instances: 3}
  cgkls-2d-scaled: {instances: 3}
  cgkls-2d-jump: {instances: 3}
  cec2006: {budget: 200, seeds: 1}
  controller: {budget: 200}

experiments:
  sensitivity:
    solvers:
      - {solver: exdir, vary: {alpha_scale: [0.25, 4]}}
    suites: [cgkls-2d]
  ablation:
    solvers:
      - {solver: exdir-local, vary: {without: [basins, shaping]}}
    suites: [paper, cgkls-2d-jump]
