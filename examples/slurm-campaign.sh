#!/usr/bin/env bash
# Runs a campaign as a Slurm job array, and merges its shards into one report.
#
#   examples/slurm-campaign.sh OUT SHARDS [arguments of roundoff check...]
#   examples/slurm-campaign.sh campaign 16 --profile deep --mutants
#
# OUT must be on a file system that the nodes share. ROUNDOFF names the command, if it is not on their PATH, and
# sbatch's own variables, such as SBATCH_PARTITION and SBATCH_TIMELIMIT, apply.
set -euo pipefail
if (($# < 2)); then
  echo "usage: $0 OUT SHARDS [arguments of roundoff check...]" >&2
  exit 2
fi
out=$1 shards=$2
shift 2
export ROUNDOFF=${ROUNDOFF:-roundoff}
mkdir -p "$out"
# A shard that dies must not be covered up by the results of an earlier campaign.
rm -f "$out"/shard-*/results.json

array=$(sbatch --parsable --job-name roundoff --array "1-$shards" --cpus-per-task "${CPUS_PER_SHARD:-1}" \
  --output "$out/shard-%a.log" /dev/stdin "$out" "$@" <<'JOB'
#!/usr/bin/env bash
exec "$ROUNDOFF" check "${@:2}" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --jobs "$SLURM_CPUS_PER_TASK" --out "$1/shard-$SLURM_ARRAY_TASK_ID"
JOB
)

# A violation makes its shard exit with 1, so the merge waits for any ending. It refuses a shard that did not finish.
sbatch --wait --job-name roundoff-report --dependency "afterany:${array%%;*}" \
  --output "$out/report.log" /dev/stdin "$out" <<'JOB'
#!/usr/bin/env bash
exec "$ROUNDOFF" report "$1"/shard-*/results.json --out "$1/report"
JOB
