# Constrained GKLS. Functions from number 1001 on are for tuning, in cgkls-tuning.yaml.
defaults:
  family: cgkls
  tolerances: [1e-2, 1e-3, 1e-4]
  headline: 1e-3
  tuning: instances
  tuning_note: Tuning used other functions of the same classes, from number 1001.
suites:
  cgkls-2d:
    {title: "Constrained GKLS, 2-D", variant: plain, problems: [cgkls-2d/1..100]}
  cgkls-2d-tight:
    {title: "Constrained GKLS, 2-D, tight", variant: tight, problems: [cgkls-2d-tight/1..100]}
  cgkls-2d-corner:
    {title: "Constrained GKLS, 2-D, corner", variant: corner, problems: [cgkls-2d-corner/1..100]}
  cgkls-2d-scaled:
    {title: "Constrained GKLS, 2-D, scaled", variant: scaled, problems: [cgkls-2d-scaled/1..100]}
  cgkls-2d-jump:
    {title: "Constrained GKLS, 2-D, jump", variant: jump, problems: [cgkls-2d-jump/1..100]}
  cgkls-3d:
    {title: "Constrained GKLS, 3-D", variant: plain, problems: [cgkls-3d/1..100]}
  cgkls-3d-tight:
    {title: "Constrained GKLS, 3-D, tight", variant: tight, problems: [cgkls-3d-tight/1..100]}
  cgkls-3d-corner:
    {title: "Constrained GKLS, 3-D, corner", variant: corner, problems: [cgkls-3d-corner/1..100]}
  cgkls-3d-scaled:
    {title: "Constrained GKLS, 3-D, scaled", variant: scaled, problems: [cgkls-3d-scaled/1..100]}
  cgkls-3d-jump:
    {title: "Constrained GKLS, 3-D, jump", variant: jump, problems: [cgkls-3d-jump/1..100]}
  cgkls-4d:
    {title: "Constrained GKLS, 4-D", variant: plain, problems: [cgkls-4d/1..100]}
  cgkls-4d-tight:
    {title: "Constrained GKLS, 4-D, tight", variant: tight, problems: [cgkls-4d-tight/1..100]}
  cgkls-4d-corner:
    {title: "Constrained GKLS, 4-D, corner", variant: corner, problems: [cgkls-4d-corner/1..100]}
  cgkls-4d-scaled:
    {title: "Constrained GKLS, 4-D, scaled", variant: scaled, problems: [cgkls-4d-scaled/1..100]}
  cgkls-4d-jump:
    {title: "Constrained GKLS, 4-D, jump", variant: jump, problems: [cgkls-4d-jump/1..100]}
  cgkls-5d:
    {title: "Constrained GKLS, 5-D", variant: plain, problems: [cgkls-5d/1..100]}
  cgkls-5d-tight:
    {title: "Constrained GKLS, 5-D, tight", variant: tight, problems: [cgkls-5d-tight/1..100]}
  cgkls-5d-corner:
    {title: "Constrained GKLS, 5-D, corner", variant: corner, problems: [cgkls-5d-corner/1..100]}
  cgkls-5d-scaled:
    {title: "Constrained GKLS, 5-D, scaled", variant: scaled, problems: [cgkls-5d-scaled/1..100]}
  cgkls-5d-jump:
    {title: "Constrained GKLS, 5-D, jump", variant: jump, problems: [cgkls-5d-jump/1..100]}
