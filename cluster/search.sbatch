#!/usr/bin/env bash
# One shard of a search, as a task of a Slurm job array. `submit` starts it.
# Usage: sbatch --array=0-(SHARDS-1) search.sbatch FOLDER SHARDS SEARCH_OPTION...
#SBATCH --job-name=warpler-search
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# The count is an argument, not the array's length, so that some shards can be run again alone.
folder=$1 shards=$2 shard=$SLURM_ARRAY_TASK_ID
shift 2

# Not every cluster confines a task to its cores. `exec` lets Slurm wait for the last save.
exec "${WARPLER:-warpler}" search --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" "$@" \
  --shard "$shard/$shards" --state "$folder/shard-$shard.state" >/dev/null
