# snakemake --profile workflow/profiles/slurm --config preset=extended
executor: slurm
jobs: 200
latency-wait: 60
keep-going: true
# A job that SLURM ends keeps its finished runs, and its next attempt has more time.
retries: 2

# Give your account and partition here, unless the cluster's defaults will do.
# default-resources:
#   slurm_account: ...
#   slurm_partition: ...

# Megabytes and minutes for the jobs of `extended`; docs/cluster.md has the measurements.
# A solver's rule takes its memory, and if it is not listed its time too, from its job's budgets.
set-resources:
  instances: {mem_mb: 1500 * attempt, runtime: 15 * attempt}
  run_exdir: {runtime: 20 * attempt}
  run_exdir_diag: {runtime: 90 * attempt}
  run_exdir_cross: {runtime: 90 * attempt}
  run_exdir_local: {runtime: 300 * attempt}
  run_direct: {runtime: 360 * attempt}
  run_direct_l: {runtime: 720 * attempt}
  run_jones: {runtime: 30 * attempt}
  run_direct_glce: {runtime: 20 * attempt}
  run_sergeyev_kvasov: {runtime: 75 * attempt}
  run_ags: {runtime: 60 * attempt}
  run_de: {runtime: 90 * attempt}
  run_cma_es: {runtime: 120 * attempt}
  run_slsqp: {runtime: 90 * attempt}
  run_slsqp_scaled: {runtime: 180 * attempt}
  run_cobyqa: {runtime: 240 * attempt}
  run_lq_cma_es: {runtime: 240 * attempt}
  run_sobol: {runtime: 15 * attempt}
  summarise: {mem_mb: 4000 * attempt, runtime: 15 * attempt}
  reproduce: {mem_mb: 1500 * attempt, runtime: 15 * attempt}
  draw: {mem_mb: 4000 * attempt, runtime: 15 * attempt}
  page: {mem_mb: 4000 * attempt, runtime: 15 * attempt}
  typeset: {mem_mb: 1000 * attempt, runtime: 15 * attempt}
