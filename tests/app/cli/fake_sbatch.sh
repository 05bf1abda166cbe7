#!/bin/sh
# Stands in for sbatch: notes its arguments in ./calls, and runs the job on the spot.
printf '%s|' "$@" >>calls
for script; do :; done
case $* in
  *--array=0-1*) id=41 tasks='0 1' ;;
  *) id=42 tasks=0 ;;
esac
for task in $tasks; do
  SLURM_ARRAY_TASK_ID=$task /bin/sh "$script" >/dev/null || exit
done
echo "$id;cluster"
