# The strongest peers on the tuning instances. `score` sets another solver beside its stored runs.
seeds: 1
time_limit: 600
record_levels: 9

solvers:
  - exdir-local
  - slsqp-scaled
  - slsqp
  - {solver: exdir-cross, suites: [tuning-hgkls-*]}
  - {solver: nelder-mead, suites: [tuning-hgkls-2d, tuning-hgkls-3d]}
  - solver: cobyqa
    suites: [tuning-bbob-*, tuning-cutest, tuning-cgkls-2d]
    budget:
      tuning-bbob-constrained-10d: 10N
      tuning-bbob-constrained-5d: 30N
      tuning-bbob-10d: 30N
      tuning-bbob-5d: 100N
      tuning-cutest: 100N
      "*": 300N
  - lq-cma-es
  - {solver: cma-es, suites: [tuning-bbob-?d, tuning-bbob-10d, tuning-cutest]}

suites:
  tuning-bbob-*: {instances: 1, budget: 300N}
  tuning-cutest: {budget: 300N}
  tuning-hgkls-2d: {instances: 5, budget: 2000}
  tuning-hgkls-3d: {instances: 5, budget: 3000}
  tuning-hgkls-[45]d: {instances: 3, budget: 6000}
  tuning-cgkls-2d: {instances: 5, budget: 2000}
  tuning-cgkls-3d: {instances: 5, budget: 3000}
  tuning-cgkls-4d: {instances: 5, budget: 6000}
  tuning-cgkls-5d: {instances: 5, budget: 10000}
