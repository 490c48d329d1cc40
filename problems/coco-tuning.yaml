# The instances of COCO's functions that are for tuning. No report rests on them.
defaults:
  kind: absolute
  tolerances: [10, 1, 1e-1, 1e-2, 1e-3, 1e-4]
  headline: 1e-2
  outside: true
  libraries: [cocoex]
  tuning: tuned
  tuning_note: These are tuning instances.
suites:
  tuning-bbob-constrained-2d:
    title: "bbob-constrained, 2-D, for tuning"
    family: bbob-constrained
    problems: [bbob-constrained-2d-f1..54/101..115]
  tuning-bbob-constrained-5d:
    title: "bbob-constrained, 5-D, for tuning"
    family: bbob-constrained
    problems: [bbob-constrained-5d-f1..54/101..115]
  tuning-bbob-constrained-10d:
    title: "bbob-constrained, 10-D, for tuning"
    family: bbob-constrained
    problems: [bbob-constrained-10d-f1..54/101..115]
  tuning-bbob-2d:
    title: "bbob, 2-D, for tuning"
    family: bbob
    problems: [bbob-2d-f1..24/101..115]
  tuning-bbob-5d:
    title: "bbob, 5-D, for tuning"
    family: bbob
    problems: [bbob-5d-f1..24/101..115]
  tuning-bbob-10d:
    title: "bbob, 10-D, for tuning"
    family: bbob
    problems: [bbob-10d-f1..24/101..115]
  tuning-coco-constrained-2d:
    title: "bbob-constrained, COCO's protocol, 2-D, for tuning"
    family: coco-constrained
    problems: [bbob-constrained-2d-f1..54/101..115]
    start: coco
    score: coco
  tuning-coco-constrained-5d:
    title: "bbob-constrained, COCO's protocol, 5-D, for tuning"
    family: coco-constrained
    problems: [bbob-constrained-5d-f1..54/101..115]
    start: coco
    score: coco
  tuning-coco-constrained-10d:
    title: "bbob-constrained, COCO's protocol, 10-D, for tuning"
    family: coco-constrained
    problems: [bbob-constrained-10d-f1..54/101..115]
    start: coco
    score: coco
  tuning-coco-mixint-5d:
    title: "bbob-mixint, 5-D, for tuning"
    family: bbob-mixint
    problems: [bbob-mixint-5d-f1..24/101..115]
  tuning-coco-mixint-10d:
    title: "bbob-mixint, 10-D, for tuning"
    family: bbob-mixint
    problems: [bbob-mixint-10d-f1..24/101..115]
  tuning-coco-noisy-2d:
    title: "bbob-noisy, 2-D, for tuning"
    family: bbob-noisy
    problems: [bbob-noisy-2d-f101..130/101..115]
  tuning-coco-noisy-5d:
    title: "bbob-noisy, 5-D, for tuning"
    family: bbob-noisy
    problems: [bbob-noisy-5d-f101..130/101..115]
  tuning-coco-noisy-10d:
    title: "bbob-noisy, 10-D, for tuning"
    family: bbob-noisy
    problems: [bbob-noisy-10d-f101..130/101..115]
