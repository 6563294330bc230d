#!/bin/bash
# One Skerry run over all nodes of a SLURM job:  sbatch slurm.sh shop.csv friday 47h
# If the job is requeued, the run goes on from its folder.
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=32 --time=48:00:00 --requeue
set -euo pipefail
instance=$1 run=$2 time=$3

# A node may have several addresses. Set HEAD_IP if the other nodes cannot reach the first.
read -r first _ <<<"$(hostname --all-ip-addresses)"
ip=${HEAD_IP:-$first}
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN=${RAY_AUTH_TOKEN:-$(openssl rand -hex 32)}

# Not every SLURM ends a job's daemons. So Ray stays a child of this script, which ends it on the way out.
trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT

# Ray would count the machine's cores, not the job's. One core of the head is left to the driver.
log=ray-$SLURM_JOB_ID.log
: >"$log"
ray start --head --node-ip-address="$ip" --num-cpus=$((SLURM_CPUS_PER_TASK - 1)) \
    --include-dashboard=false --disable-usage-stats --block &>>"$log" &
until grep -q "Ray runtime started" "$log"; do
    kill -0 $! || { cat "$log"; exit 1; }
    sleep 1
done
if ((workers = SLURM_JOB_NUM_NODES - 1)); then
    srun --nodes=$workers --ntasks=$workers --cpus-per-task="$SLURM_CPUS_PER_TASK" --exclude="$SLURMD_NODENAME" \
        ray start --address="$ip:6379" --num-cpus="$SLURM_CPUS_PER_TASK" --block &
fi

if [ -e "$run/run.json" ]; then
    skerry resume "$run" --address "$ip:6379"
else
    skerry solve "$instance" --address "$ip:6379" --time "$time" --out "$run"
fi
