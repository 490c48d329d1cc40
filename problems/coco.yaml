# COCO's suites, with instances 1 to 5 of each function. They need the extra `coco`.
defaults:
  kind: absolute
  tolerances: [10, 1, 1e-1, 1e-2, 1e-3, 1e-4]
  headline: 1e-2
  outside: true
  libraries: [cocoex]
  tuning: instances
  tuning_note: Tuning used instances from 101 of the same functions.
suites:
  bbob-constrained-2d:
    title: "bbob-constrained, 2-D"
    family: bbob-constrained
    problems: [bbob-constrained-2d-f1..54/1..5]
  bbob-constrained-5d:
    title: "bbob-constrained, 5-D"
    family: bbob-constrained
    problems: [bbob-constrained-5d-f1..54/1..5]
  bbob-constrained-10d:
    title: "bbob-constrained, 10-D"
    family: bbob-constrained
    problems: [bbob-constrained-10d-f1..54/1..5]
  bbob-2d:
    title: "bbob, 2-D"
    family: bbob
    problems: [bbob-2d-f1..24/1..5]
  bbob-5d:
    title: "bbob, 5-D"
    family: bbob
    problems: [bbob-5d-f1..24/1..5]
  bbob-10d:
    title: "bbob, 10-D"
    family: bbob
    problems: [bbob-10d-f1..24/1..5]
  coco-constrained-2d:
    title: "bbob-constrained, COCO's protocol, 2-D"
    family: coco-constrained
    problems: [bbob-constrained-2d-f1..54/1..5]
    start: coco
    score: coco
  coco-constrained-5d:
    title: "bbob-constrained, COCO's protocol, 5-D"
    family: coco-constrained
    problems: [bbob-constrained-5d-f1..54/1..5]
    start: coco
    score: coco
  coco-constrained-10d:
    title: "bbob-constrained, COCO's protocol, 10-D"
    family: coco-constrained
    problems: [bbob-constrained-10d-f1..54/1..5]
    start: coco
    score: coco
  coco-mixint-5d:
    title: "bbob-mixint, 5-D"
    family: bbob-mixint
    problems: [bbob-mixint-5d-f1..24/1..5]
  coco-mixint-10d:
    title: "bbob-mixint, 10-D"
    family: bbob-mixint
    problems: [bbob-mixint-10d-f1..24/1..5]
  coco-noisy-2d:
    title: "bbob-noisy, 2-D"
    family: bbob-noisy
    problems: [bbob-noisy-2d-f101..130/1..5]
  coco-noisy-5d:
    title: "bbob-noisy, 5-D"
    family: bbob-noisy
    problems: [bbob-noisy-5d-f101..130/1..5]
  coco-noisy-10d:
    title: "bbob-noisy, 10-D"
    family: bbob-noisy
    problems: [bbob-noisy-10d-f101..130/1..5]
