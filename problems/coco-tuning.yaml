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
    problems: [
      bbob-constrained-2d-f1/101..115, bbob-constrained-2d-f2/101..115,
      bbob-constrained-2d-f3/101..115, bbob-constrained-2d-f4/101..115,
      bbob-constrained-2d-f5/101..115, bbob-constrained-2d-f6/101..115,
      bbob-constrained-2d-f7/101..115, bbob-constrained-2d-f8/101..115,
      bbob-constrained-2d-f9/101..115, bbob-constrained-2d-f10/101..115,
      bbob-constrained-2d-f11/101..115, bbob-constrained-2d-f12/101..115,
      bbob-constrained-2d-f13/101..115, bbob-constrained-2d-f14/101..115,
      bbob-constrained-2d-f15/101..115, bbob-constrained-2d-f16/101..115,
      bbob-constrained-2d-f17/101..115, bbob-constrained-2d-f18/101..115,
      bbob-constrained-2d-f19/101..115, bbob-constrained-2d-f20/101..115,
      bbob-constrained-2d-f21/101..115, bbob-constrained-2d-f22/101..115,
      bbob-constrained-2d-f23/101..115, bbob-constrained-2d-f24/101..115,
      bbob-constrained-2d-f25/101..115, bbob-constrained-2d-f26/101..115,
      bbob-constrained-2d-f27/101..115, bbob-constrained-2d-f28/101..115,
      bbob-constrained-2d-f29/101..115, bbob-constrained-2d-f30/101..115,
      bbob-constrained-2d-f31/101..115, bbob-constrained-2d-f32/101..115,
      bbob-constrained-2d-f33/101..115, bbob-constrained-2d-f34/101..115,
      bbob-constrained-2d-f35/101..115, bbob-constrained-2d-f36/101..115,
      bbob-constrained-2d-f37/101..115, bbob-constrained-2d-f38/101..115,
      bbob-constrained-2d-f39/101..115, bbob-constrained-2d-f40/101..115,
      bbob-constrained-2d-f41/101..115, bbob-constrained-2d-f42/101..115,
      bbob-constrained-2d-f43/101..115, bbob-constrained-2d-f44/101..115,
      bbob-constrained-2d-f45/101..115, bbob-constrained-2d-f46/101..115,
      bbob-constrained-2d-f47/101..115, bbob-constrained-2d-f48/101..115,
      bbob-constrained-2d-f49/101..115, bbob-constrained-2d-f50/101..115,
      bbob-constrained-2d-f51/101..115, bbob-constrained-2d-f52/101..115,
      bbob-constrained-2d-f53/101..115, bbob-constrained-2d-f54/101..115
    ]
  tuning-bbob-constrained-5d:
    title: "bbob-constrained, 5-D, for tuning"
    family: bbob-constrained
    problems: [
      bbob-constrained-5d-f1/101..115, bbob-constrained-5d-f2/101..115,
      bbob-constrained-5d-f3/101..115, bbob-constrained-5d-f4/101..115,
      bbob-constrained-5d-f5/101..115, bbob-constrained-5d-f6/101..115,
      bbob-constrained-5d-f7/101..115, bbob-constrained-5d-f8/101..115,
      bbob-constrained-5d-f9/101..115, bbob-constrained-5d-f10/101..115,
      bbob-constrained-5d-f11/101..115, bbob-constrained-5d-f12/101..115,
      bbob-constrained-5d-f13/101..115, bbob-constrained-5d-f14/101..115,
      bbob-constrained-5d-f15/101..115, bbob-constrained-5d-f16/101..115,
      bbob-constrained-5d-f17/101..115, bbob-constrained-5d-f18/101..115,
      bbob-constrained-5d-f19/101..115, bbob-constrained-5d-f20/101..115,
      bbob-constrained-5d-f21/101..115, bbob-constrained-5d-f22/101..115,
      bbob-constrained-5d-f23/101..115, bbob-constrained-5d-f24/101..115,
      bbob-constrained-5d-f25/101..115, bbob-constrained-5d-f26/101..115,
      bbob-constrained-5d-f27/101..115, bbob-constrained-5d-f28/101..115,
      bbob-constrained-5d-f29/101..115, bbob-constrained-5d-f30/101..115,
      bbob-constrained-5d-f31/101..115, bbob-constrained-5d-f32/101..115,
      bbob-constrained-5d-f33/101..115, bbob-constrained-5d-f34/101..115,
      bbob-constrained-5d-f35/101..115, bbob-constrained-5d-f36/101..115,
      bbob-constrained-5d-f37/101..115, bbob-constrained-5d-f38/101..115,
      bbob-constrained-5d-f39/101..115, bbob-constrained-5d-f40/101..115,
      bbob-constrained-5d-f41/101..115, bbob-constrained-5d-f42/101..115,
      bbob-constrained-5d-f43/101..115, bbob-constrained-5d-f44/101..115,
      bbob-constrained-5d-f45/101..115, bbob-constrained-5d-f46/101..115,
      bbob-constrained-5d-f47/101..115, bbob-constrained-5d-f48/101..115,
      bbob-constrained-5d-f49/101..115, bbob-constrained-5d-f50/101..115,
      bbob-constrained-5d-f51/101..115, bbob-constrained-5d-f52/101..115,
      bbob-constrained-5d-f53/101..115, bbob-constrained-5d-f54/101..115
    ]
  tuning-bbob-constrained-10d:
    title: "bbob-constrained, 10-D, for tuning"
    family: bbob-constrained
    problems: [
      bbob-constrained-10d-f1/101..115, bbob-constrained-10d-f2/101..115,
      bbob-constrained-10d-f3/101..115, bbob-constrained-10d-f4/101..115,
      bbob-constrained-10d-f5/101..115, bbob-constrained-10d-f6/101..115,
      bbob-constrained-10d-f7/101..115, bbob-constrained-10d-f8/101..115,
      bbob-constrained-10d-f9/101..115, bbob-constrained-10d-f10/101..115,
      bbob-constrained-10d-f11/101..115, bbob-constrained-10d-f12/101..115,
      bbob-constrained-10d-f13/101..115, bbob-constrained-10d-f14/101..115,
      bbob-constrained-10d-f15/101..115, bbob-constrained-10d-f16/101..115,
      bbob-constrained-10d-f17/101..115, bbob-constrained-10d-f18/101..115,
      bbob-constrained-10d-f19/101..115, bbob-constrained-10d-f20/101..115,
      bbob-constrained-10d-f21/101..115, bbob-constrained-10d-f22/101..115,
      bbob-constrained-10d-f23/101..115, bbob-constrained-10d-f24/101..115,
      bbob-constrained-10d-f25/101..115, bbob-constrained-10d-f26/101..115,
      bbob-constrained-10d-f27/101..115, bbob-constrained-10d-f28/101..115,
      bbob-constrained-10d-f29/101..115, bbob-constrained-10d-f30/101..115,
      bbob-constrained-10d-f31/101..115, bbob-constrained-10d-f32/101..115,
      bbob-constrained-10d-f33/101..115, bbob-constrained-10d-f34/101..115,
      bbob-constrained-10d-f35/101..115, bbob-constrained-10d-f36/101..115,
      bbob-constrained-10d-f37/101..115, bbob-constrained-10d-f38/101..115,
      bbob-constrained-10d-f39/101..115, bbob-constrained-10d-f40/101..115,
      bbob-constrained-10d-f41/101..115, bbob-constrained-10d-f42/101..115,
      bbob-constrained-10d-f43/101..115, bbob-constrained-10d-f44/101..115,
      bbob-constrained-10d-f45/101..115, bbob-constrained-10d-f46/101..115,
      bbob-constrained-10d-f47/101..115, bbob-constrained-10d-f48/101..115,
      bbob-constrained-10d-f49/101..115, bbob-constrained-10d-f50/101..115,
      bbob-constrained-10d-f51/101..115, bbob-constrained-10d-f52/101..115,
      bbob-constrained-10d-f53/101..115, bbob-constrained-10d-f54/101..115
    ]
  tuning-bbob-2d:
    title: "bbob, 2-D, for tuning"
    family: bbob
    problems: [
      bbob-2d-f1/101..115, bbob-2d-f2/101..115, bbob-2d-f3/101..115, bbob-2d-f4/101..115,
      bbob-2d-f5/101..115, bbob-2d-f6/101..115, bbob-2d-f7/101..115, bbob-2d-f8/101..115,
      bbob-2d-f9/101..115, bbob-2d-f10/101..115, bbob-2d-f11/101..115, bbob-2d-f12/101..115,
      bbob-2d-f13/101..115, bbob-2d-f14/101..115, bbob-2d-f15/101..115, bbob-2d-f16/101..115,
      bbob-2d-f17/101..115, bbob-2d-f18/101..115, bbob-2d-f19/101..115, bbob-2d-f20/101..115,
      bbob-2d-f21/101..115, bbob-2d-f22/101..115, bbob-2d-f23/101..115, bbob-2d-f24/101..115
    ]
  tuning-bbob-5d:
    title: "bbob, 5-D, for tuning"
    family: bbob
    problems: [
      bbob-5d-f1/101..115, bbob-5d-f2/101..115, bbob-5d-f3/101..115, bbob-5d-f4/101..115,
      bbob-5d-f5/101..115, bbob-5d-f6/101..115, bbob-5d-f7/101..115, bbob-5d-f8/101..115,
      bbob-5d-f9/101..115, bbob-5d-f10/101..115, bbob-5d-f11/101..115, bbob-5d-f12/101..115,
      bbob-5d-f13/101..115, bbob-5d-f14/101..115, bbob-5d-f15/101..115, bbob-5d-f16/101..115,
      bbob-5d-f17/101..115, bbob-5d-f18/101..115, bbob-5d-f19/101..115, bbob-5d-f20/101..115,
      bbob-5d-f21/101..115, bbob-5d-f22/101..115, bbob-5d-f23/101..115, bbob-5d-f24/101..115
    ]
  tuning-bbob-10d:
    title: "bbob, 10-D, for tuning"
    family: bbob
    problems: [
      bbob-10d-f1/101..115, bbob-10d-f2/101..115, bbob-10d-f3/101..115, bbob-10d-f4/101..115,
      bbob-10d-f5/101..115, bbob-10d-f6/101..115, bbob-10d-f7/101..115, bbob-10d-f8/101..115,
      bbob-10d-f9/101..115, bbob-10d-f10/101..115, bbob-10d-f11/101..115, bbob-10d-f12/101..115,
      bbob-10d-f13/101..115, bbob-10d-f14/101..115, bbob-10d-f15/101..115, bbob-10d-f16/101..115,
      bbob-10d-f17/101..115, bbob-10d-f18/101..115, bbob-10d-f19/101..115, bbob-10d-f20/101..115,
      bbob-10d-f21/101..115, bbob-10d-f22/101..115, bbob-10d-f23/101..115, bbob-10d-f24/101..115
    ]
