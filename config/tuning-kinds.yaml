# The peers on the tuning instances with COCO's protocol, equalities, integers and noise. To set
# another solver beside its stored runs: snakemake --config preset=score against=tuning-kinds
seeds: 1
time_limit: 600
record_levels: 9

solvers:
  - {solver: slsqp-tight, suites: [tuning-coco-constrained-*, tuning-equalities, tuning-squares]}
  - {solver: slsqp-scaled, suites: [tuning-coco-constrained-*, tuning-equalities]}
  - {solver: cobyla, suites: [tuning-coco-constrained-*, tuning-equalities]}
  - bobyqa
  - {solver: cma-es, suites: [tuning-coco-mixint-*, tuning-coco-noisy-*, tuning-squares*]}
  - {solver: de, suites: [tuning-coco-mixint-*]}
  - solver: lq-cma-es
    suites: [tuning-coco-mixint-*, tuning-coco-noisy-2d, tuning-squares-*]
    budget: {tuning-coco-mixint-10d: 30N, "*": 100N}
  - solver: cobyqa
    suites: [tuning-coco-constrained-*, tuning-equalities]
    budget: {tuning-coco-constrained-10d: 10N, "*": 100N}
  - {solver: py-bobyqa, suites: [tuning-coco-noisy-*, tuning-squares*]}
  - {solver: pybads, suites: [tuning-squares-*]}
  # The library's own tolerance does better where the noise is large.
  - solver: pybads
    params: {tol_fun: 1e-3}
    suites: [tuning-coco-noisy-*]
    budget: {tuning-coco-noisy-5d: 30N, "*": 100N}

suites:
  tuning-coco-constrained-*: {instances: 1, budget: 300N}
  tuning-equalities: {budget: 300N}
  tuning-coco-mixint-*: {instances: 1, budget: 300N}
  tuning-coco-noisy-?d: {instances: 1, budget: 100N}
  tuning-squares*: {instances: 1, budget: 100N}
