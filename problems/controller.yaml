# Tuning a controller. The targets are relative to the best known settling time.
suites:
  controller:
    title: Controller tuning
    family: controller
    kind: relative
    tolerances: [0.1, 0.03, 0.01]
    headline: 0.03
    tuning: tuned
    tuning_note: Tuning saw this problem.
    problems: [controller]
