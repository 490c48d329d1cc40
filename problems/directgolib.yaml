# The DIRECT literature's problems, to its usual target of 0.01% above the optimum.
defaults:
  kind: relative
  tolerances: [1e-4]
  outside: true
suites:
  directgolib:
    title: DIRECTGOLib
    family: directgolib
    feasibility_tolerance: 1e-8
    libraries: [pymoo]
    tuning: tuned
    tuning_note: Tuning saw hs044, and the problems that are also in CEC 2006 or its half of CUTEst.
    problems: [
      directgolib/avgasa, directgolib/avgasb, directgolib/biggsc4, directgolib/bunnag1,
      directgolib/bunnag2, directgolib/bunnag3, directgolib/bunnag4, directgolib/bunnag5,
      directgolib/bunnag6, directgolib/bunnag7, directgolib/bunnag8, directgolib/circle,
      directgolib/ex2-1-1, directgolib/ex2-1-2, directgolib/expfita, directgolib/expfitb,
      directgolib/expfitc, directgolib/g01, directgolib/g02, directgolib/g04, directgolib/g06,
      directgolib/g07, directgolib/g08, directgolib/g09, directgolib/g10, directgolib/g12,
      directgolib/g16, directgolib/g18, directgolib/g19, directgolib/g24, directgolib/genocop7,
      directgolib/genocop9, directgolib/genocop10, directgolib/genocop11,
      directgolib/goldstein-and-pricec, directgolib/gomez, directgolib/himmelblaus,
      directgolib/horst1, directgolib/horst2, directgolib/horst3, directgolib/horst4,
      directgolib/horst5, directgolib/horst6, directgolib/horst7, directgolib/hs021,
      directgolib/hs021mod, directgolib/hs024, directgolib/hs035, directgolib/hs036,
      directgolib/hs037, directgolib/hs038, directgolib/hs044, directgolib/hs076, directgolib/hs086,
      directgolib/hs268, directgolib/ji1, directgolib/ji2, directgolib/ji3, directgolib/ksip,
      directgolib/michalewicz1, directgolib/p1, directgolib/p2a, directgolib/p2b, directgolib/p2c,
      directgolib/p2d, directgolib/p3a, directgolib/p3b, directgolib/p4, directgolib/p5,
      directgolib/p6, directgolib/p7, directgolib/p8, directgolib/p9, directgolib/p10,
      directgolib/p11, directgolib/p12, directgolib/p13, directgolib/p14, directgolib/p15,
      directgolib/p16, directgolib/s224, directgolib/s231, directgolib/s232, directgolib/s250,
      directgolib/s251, directgolib/s253, directgolib/s268, directgolib/s277, directgolib/s278,
      directgolib/s279, directgolib/s280, directgolib/s331, directgolib/s340, directgolib/s354,
      directgolib/s359, directgolib/s365mod, directgolib/tproblem-2, directgolib/tproblem-3,
      directgolib/tproblem-4, directgolib/tproblem-5, directgolib/tproblem-6,
      directgolib/tproblem-7, directgolib/tproblem-8, directgolib/zecevic2, directgolib/zecevic3,
      directgolib/zecevic4, directgolib/zy2
    ]
  classics:
    title: Classics
    family: classics
    tuning: tuned
    tuning_note: Tuning saw the functions of Shekel, Hartman and Shubert.
    problems: [
      directgolib/shekel5, directgolib/shekel7, directgolib/shekel10, directgolib/hartman3,
      directgolib/hartman6, directgolib/goldstein-and-price, directgolib/branin, directgolib/hump,
      directgolib/shubert
    ]
