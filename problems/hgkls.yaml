# Holed GKLS. Functions from number 1001 on are for tuning, in hgkls-tuning.yaml.
defaults:
  family: hgkls
  tolerances: [1e-2, 1e-3, 1e-4]
  headline: 1e-3
  tuning: instances
  tuning_note: Tuning used other functions of the same classes, from number 1001.
suites:
  hgkls-2d:
    {title: "Holed GKLS, 2-D", variant: plain, problems: [hgkls-2d/1..100]}
  hgkls-2d-corner:
    {title: "Holed GKLS, 2-D, corner", variant: corner, problems: [hgkls-2d-corner/1..100]}
  hgkls-2d-scaled:
    {title: "Holed GKLS, 2-D, scaled", variant: scaled, problems: [hgkls-2d-scaled/1..100]}
  hgkls-2d-jump:
    {title: "Holed GKLS, 2-D, jump", variant: jump, problems: [hgkls-2d-jump/1..100]}
  hgkls-2d-cliff:
    {title: "Holed GKLS, 2-D, cliff", variant: cliff, problems: [hgkls-2d-cliff/1..100]}
  hgkls-2d-passfail:
    {title: "Holed GKLS, 2-D, pass or fail", variant: passfail, problems: [hgkls-2d-passfail/1..100]}
  hgkls-3d:
    {title: "Holed GKLS, 3-D", variant: plain, problems: [hgkls-3d/1..100]}
  hgkls-3d-corner:
    {title: "Holed GKLS, 3-D, corner", variant: corner, problems: [hgkls-3d-corner/1..100]}
  hgkls-3d-scaled:
    {title: "Holed GKLS, 3-D, scaled", variant: scaled, problems: [hgkls-3d-scaled/1..100]}
  hgkls-3d-jump:
    {title: "Holed GKLS, 3-D, jump", variant: jump, problems: [hgkls-3d-jump/1..100]}
  hgkls-3d-cliff:
    {title: "Holed GKLS, 3-D, cliff", variant: cliff, problems: [hgkls-3d-cliff/1..100]}
  hgkls-3d-passfail:
    {title: "Holed GKLS, 3-D, pass or fail", variant: passfail, problems: [hgkls-3d-passfail/1..100]}
  hgkls-4d:
    {title: "Holed GKLS, 4-D", variant: plain, problems: [hgkls-4d/1..100]}
  hgkls-4d-corner:
    {title: "Holed GKLS, 4-D, corner", variant: corner, problems: [hgkls-4d-corner/1..100]}
  hgkls-4d-scaled:
    {title: "Holed GKLS, 4-D, scaled", variant: scaled, problems: [hgkls-4d-scaled/1..100]}
  hgkls-4d-jump:
    {title: "Holed GKLS, 4-D, jump", variant: jump, problems: [hgkls-4d-jump/1..100]}
  hgkls-4d-cliff:
    {title: "Holed GKLS, 4-D, cliff", variant: cliff, problems: [hgkls-4d-cliff/1..100]}
  hgkls-4d-passfail:
    {title: "Holed GKLS, 4-D, pass or fail", variant: passfail, problems: [hgkls-4d-passfail/1..100]}
  hgkls-5d:
    {title: "Holed GKLS, 5-D", variant: plain, problems: [hgkls-5d/1..100]}
  hgkls-5d-corner:
    {title: "Holed GKLS, 5-D, corner", variant: corner, problems: [hgkls-5d-corner/1..100]}
  hgkls-5d-scaled:
    {title: "Holed GKLS, 5-D, scaled", variant: scaled, problems: [hgkls-5d-scaled/1..100]}
  hgkls-5d-jump:
    {title: "Holed GKLS, 5-D, jump", variant: jump, problems: [hgkls-5d-jump/1..100]}
  hgkls-5d-cliff:
    {title: "Holed GKLS, 5-D, cliff", variant: cliff, problems: [hgkls-5d-cliff/1..100]}
  hgkls-5d-passfail:
    {title: "Holed GKLS, 5-D, pass or fail", variant: passfail, problems: [hgkls-5d-passfail/1..100]}
