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
    problems: [
      bbob-constrained-2d-f1/1..5, bbob-constrained-2d-f2/1..5, bbob-constrained-2d-f3/1..5,
      bbob-constrained-2d-f4/1..5, bbob-constrained-2d-f5/1..5, bbob-constrained-2d-f6/1..5,
      bbob-constrained-2d-f7/1..5, bbob-constrained-2d-f8/1..5, bbob-constrained-2d-f9/1..5,
      bbob-constrained-2d-f10/1..5, bbob-constrained-2d-f11/1..5, bbob-constrained-2d-f12/1..5,
      bbob-constrained-2d-f13/1..5, bbob-constrained-2d-f14/1..5, bbob-constrained-2d-f15/1..5,
      bbob-constrained-2d-f16/1..5, bbob-constrained-2d-f17/1..5, bbob-constrained-2d-f18/1..5,
      bbob-constrained-2d-f19/1..5, bbob-constrained-2d-f20/1..5, bbob-constrained-2d-f21/1..5,
      bbob-constrained-2d-f22/1..5, bbob-constrained-2d-f23/1..5, bbob-constrained-2d-f24/1..5,
      bbob-constrained-2d-f25/1..5, bbob-constrained-2d-f26/1..5, bbob-constrained-2d-f27/1..5,
      bbob-constrained-2d-f28/1..5, bbob-constrained-2d-f29/1..5, bbob-constrained-2d-f30/1..5,
      bbob-constrained-2d-f31/1..5, bbob-constrained-2d-f32/1..5, bbob-constrained-2d-f33/1..5,
      bbob-constrained-2d-f34/1..5, bbob-constrained-2d-f35/1..5, bbob-constrained-2d-f36/1..5,
      bbob-constrained-2d-f37/1..5, bbob-constrained-2d-f38/1..5, bbob-constrained-2d-f39/1..5,
      bbob-constrained-2d-f40/1..5, bbob-constrained-2d-f41/1..5, bbob-constrained-2d-f42/1..5,
      bbob-constrained-2d-f43/1..5, bbob-constrained-2d-f44/1..5, bbob-constrained-2d-f45/1..5,
      bbob-constrained-2d-f46/1..5, bbob-constrained-2d-f47/1..5, bbob-constrained-2d-f48/1..5,
      bbob-constrained-2d-f49/1..5, bbob-constrained-2d-f50/1..5, bbob-constrained-2d-f51/1..5,
      bbob-constrained-2d-f52/1..5, bbob-constrained-2d-f53/1..5, bbob-constrained-2d-f54/1..5
    ]
  bbob-constrained-5d:
    title: "bbob-constrained, 5-D"
    family: bbob-constrained
    problems: [
      bbob-constrained-5d-f1/1..5, bbob-constrained-5d-f2/1..5, bbob-constrained-5d-f3/1..5,
      bbob-constrained-5d-f4/1..5, bbob-constrained-5d-f5/1..5, bbob-constrained-5d-f6/1..5,
      bbob-constrained-5d-f7/1..5, bbob-constrained-5d-f8/1..5, bbob-constrained-5d-f9/1..5,
      bbob-constrained-5d-f10/1..5, bbob-constrained-5d-f11/1..5, bbob-constrained-5d-f12/1..5,
      bbob-constrained-5d-f13/1..5, bbob-constrained-5d-f14/1..5, bbob-constrained-5d-f15/1..5,
      bbob-constrained-5d-f16/1..5, bbob-constrained-5d-f17/1..5, bbob-constrained-5d-f18/1..5,
      bbob-constrained-5d-f19/1..5, bbob-constrained-5d-f20/1..5, bbob-constrained-5d-f21/1..5,
      bbob-constrained-5d-f22/1..5, bbob-constrained-5d-f23/1..5, bbob-constrained-5d-f24/1..5,
      bbob-constrained-5d-f25/1..5, bbob-constrained-5d-f26/1..5, bbob-constrained-5d-f27/1..5,
      bbob-constrained-5d-f28/1..5, bbob-constrained-5d-f29/1..5, bbob-constrained-5d-f30/1..5,
      bbob-constrained-5d-f31/1..5, bbob-constrained-5d-f32/1..5, bbob-constrained-5d-f33/1..5,
      bbob-constrained-5d-f34/1..5, bbob-constrained-5d-f35/1..5, bbob-constrained-5d-f36/1..5,
      bbob-constrained-5d-f37/1..5, bbob-constrained-5d-f38/1..5, bbob-constrained-5d-f39/1..5,
      bbob-constrained-5d-f40/1..5, bbob-constrained-5d-f41/1..5, bbob-constrained-5d-f42/1..5,
      bbob-constrained-5d-f43/1..5, bbob-constrained-5d-f44/1..5, bbob-constrained-5d-f45/1..5,
      bbob-constrained-5d-f46/1..5, bbob-constrained-5d-f47/1..5, bbob-constrained-5d-f48/1..5,
      bbob-constrained-5d-f49/1..5, bbob-constrained-5d-f50/1..5, bbob-constrained-5d-f51/1..5,
      bbob-constrained-5d-f52/1..5, bbob-constrained-5d-f53/1..5, bbob-constrained-5d-f54/1..5
    ]
  bbob-constrained-10d:
    title: "bbob-constrained, 10-D"
    family: bbob-constrained
    problems: [
      bbob-constrained-10d-f1/1..5, bbob-constrained-10d-f2/1..5, bbob-constrained-10d-f3/1..5,
      bbob-constrained-10d-f4/1..5, bbob-constrained-10d-f5/1..5, bbob-constrained-10d-f6/1..5,
      bbob-constrained-10d-f7/1..5, bbob-constrained-10d-f8/1..5, bbob-constrained-10d-f9/1..5,
      bbob-constrained-10d-f10/1..5, bbob-constrained-10d-f11/1..5, bbob-constrained-10d-f12/1..5,
      bbob-constrained-10d-f13/1..5, bbob-constrained-10d-f14/1..5, bbob-constrained-10d-f15/1..5,
      bbob-constrained-10d-f16/1..5, bbob-constrained-10d-f17/1..5, bbob-constrained-10d-f18/1..5,
      bbob-constrained-10d-f19/1..5, bbob-constrained-10d-f20/1..5, bbob-constrained-10d-f21/1..5,
      bbob-constrained-10d-f22/1..5, bbob-constrained-10d-f23/1..5, bbob-constrained-10d-f24/1..5,
      bbob-constrained-10d-f25/1..5, bbob-constrained-10d-f26/1..5, bbob-constrained-10d-f27/1..5,
      bbob-constrained-10d-f28/1..5, bbob-constrained-10d-f29/1..5, bbob-constrained-10d-f30/1..5,
      bbob-constrained-10d-f31/1..5, bbob-constrained-10d-f32/1..5, bbob-constrained-10d-f33/1..5,
      bbob-constrained-10d-f34/1..5, bbob-constrained-10d-f35/1..5, bbob-constrained-10d-f36/1..5,
      bbob-constrained-10d-f37/1..5, bbob-constrained-10d-f38/1..5, bbob-constrained-10d-f39/1..5,
      bbob-constrained-10d-f40/1..5, bbob-constrained-10d-f41/1..5, bbob-constrained-10d-f42/1..5,
      bbob-constrained-10d-f43/1..5, bbob-constrained-10d-f44/1..5, bbob-constrained-10d-f45/1..5,
      bbob-constrained-10d-f46/1..5, bbob-constrained-10d-f47/1..5, bbob-constrained-10d-f48/1..5,
      bbob-constrained-10d-f49/1..5, bbob-constrained-10d-f50/1..5, bbob-constrained-10d-f51/1..5,
      bbob-constrained-10d-f52/1..5, bbob-constrained-10d-f53/1..5, bbob-constrained-10d-f54/1..5
    ]
  bbob-2d:
    title: "bbob, 2-D"
    family: bbob
    problems: [
      bbob-2d-f1/1..5, bbob-2d-f2/1..5, bbob-2d-f3/1..5, bbob-2d-f4/1..5, bbob-2d-f5/1..5,
      bbob-2d-f6/1..5, bbob-2d-f7/1..5, bbob-2d-f8/1..5, bbob-2d-f9/1..5, bbob-2d-f10/1..5,
      bbob-2d-f11/1..5, bbob-2d-f12/1..5, bbob-2d-f13/1..5, bbob-2d-f14/1..5, bbob-2d-f15/1..5,
      bbob-2d-f16/1..5, bbob-2d-f17/1..5, bbob-2d-f18/1..5, bbob-2d-f19/1..5, bbob-2d-f20/1..5,
      bbob-2d-f21/1..5, bbob-2d-f22/1..5, bbob-2d-f23/1..5, bbob-2d-f24/1..5
    ]
  bbob-5d:
    title: "bbob, 5-D"
    family: bbob
    problems: [
      bbob-5d-f1/1..5, bbob-5d-f2/1..5, bbob-5d-f3/1..5, bbob-5d-f4/1..5, bbob-5d-f5/1..5,
      bbob-5d-f6/1..5, bbob-5d-f7/1..5, bbob-5d-f8/1..5, bbob-5d-f9/1..5, bbob-5d-f10/1..5,
      bbob-5d-f11/1..5, bbob-5d-f12/1..5, bbob-5d-f13/1..5, bbob-5d-f14/1..5, bbob-5d-f15/1..5,
      bbob-5d-f16/1..5, bbob-5d-f17/1..5, bbob-5d-f18/1..5, bbob-5d-f19/1..5, bbob-5d-f20/1..5,
      bbob-5d-f21/1..5, bbob-5d-f22/1..5, bbob-5d-f23/1..5, bbob-5d-f24/1..5
    ]
  bbob-10d:
    title: "bbob, 10-D"
    family: bbob
    problems: [
      bbob-10d-f1/1..5, bbob-10d-f2/1..5, bbob-10d-f3/1..5, bbob-10d-f4/1..5, bbob-10d-f5/1..5,
      bbob-10d-f6/1..5, bbob-10d-f7/1..5, bbob-10d-f8/1..5, bbob-10d-f9/1..5, bbob-10d-f10/1..5,
      bbob-10d-f11/1..5, bbob-10d-f12/1..5, bbob-10d-f13/1..5, bbob-10d-f14/1..5, bbob-10d-f15/1..5,
      bbob-10d-f16/1..5, bbob-10d-f17/1..5, bbob-10d-f18/1..5, bbob-10d-f19/1..5, bbob-10d-f20/1..5,
      bbob-10d-f21/1..5, bbob-10d-f22/1..5, bbob-10d-f23/1..5, bbob-10d-f24/1..5
    ]
