#!/bin/bash
# A sweep on several Slurm nodes. Its arguments are those of `ftsearch search`:
#
#     sbatch scripts/cluster/slurm.sbatch golay carbon --state both --time 47h --run runs/weekend
#
# Every node needs the same `ftsearch` and `ray` on its PATH. A requeued job resumes the run.
#
#SBATCH --job-name=ftsearch
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=2-00:00:00
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60

set -euo pipefail

# srun passes the token on in the environment, so it needs no shared file. Some sites export none by default.
RAY_AUTH_TOKEN=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0

port=$((20000 + SLURM_JOB_ID % 10000))
address=${FTSEARCH_HEAD:-$(hostname)}:$port

# start_ray DRIVERS OPTION...: a driver is left one core and 1 GB, and Ray itself another GB.
start_ray() {
    # The head holds sockets for every worker, and the usual limit of 1,024 files ends at a few hundred.
    ulimit -Sn "$(ulimit -Hn)"
    # Trials need next to no object store, which would take 30% of the memory. Nor does Ray see the job's limit,
    # which Slurm states in one of three ways.
    local shares=$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE + ${SLURM_MEM_PER_GPU:-0} * ${SLURM_GPUS_ON_NODE:-0}))
    local job=$(((shares ? shares : ${SLURM_MEM_PER_NODE:-0}) << 20))
    local store=$((200 << 20)) spare=$((($1 + 1) << 30)) memory=
    if ((job > 0)); then
        memory=--memory=$((job > 2 * spare ? job - spare : job / 2))
    fi
    ray start --num-cpus=$((SLURM_CPUS_ON_NODE - $1)) --object-store-memory=$store $memory "${@:2}"
}

# Slurm ends Ray with the job.
start_ray 1 --head --port="$port" --include-dashboard=false

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
    srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" --cpu-bind=none \
        --export=ALL --no-kill --kill-on-bad-exit=0 --wait=0 \
        bash -c "$(declare -f start_ray); start_ray 0 --address=$address --block" &
fi

# The driver takes this shell's place, so it gets the SIGTERM that Slurm sends a minute before the end.
exec ftsearch search "$@" --address "$address"
