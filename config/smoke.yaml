# A small study that passes through every stage. Its figures say little about the solvers.
seeds: 2
budget: 400

report:
  title: "ExDIR and its rivals: a reproduction and a benchmark for constrained black-box global optimisation"
  author: The exdirect project
  include: [methods, reproduction]

figures:
  placements:
    - {solver: exdir, problem: hgkls-2d-cliff/1}
    - {solver: exdir-diag, problem: hgkls-2d-cliff/1}
    - {solver: exdir-cross, problem: hgkls-2d-cliff/1}

solvers:
  - exdir-local
  - exdir
  - exdir-diag
  - exdir-cross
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
  hgkls-2d: {instances: 4, budget: 1000}
  hgkls-2d-jump: {instances: 4, budget: 1000, seeds: 1}
  hgkls-2d-cliff: {instances: 4, budget: 1000, seeds: 1}
  cgkls-2d: {instances: 3}
  cec2006: {budget: 200, seeds: 1}
  controller: {budget: 200}

experiments:
  sensitivity:
    solvers:
      - {solver: exdir, vary: {alpha_scale: [0.25, 4]}}
    suites: [hgkls-2d]
  ablation:
    solvers:
      - {solver: exdir-local, vary: {without: [basins, shaping]}}
    suites: [paper, hgkls-2d-cliff]
