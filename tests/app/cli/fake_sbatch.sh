#!/bin/sh
# Stands in for sbatch: notes its arguments in ./calls, and runs the job on the spot. With the
# option --hold, an array does not run.
printf '%s|' "$@" >>calls
case $* in
  *--hold*--array=0-1*) id=41 tasks= ;;
  *--array=0-1*) id=41 tasks='0 1' ;;
  *) id=42 tasks=0 ;;
esac
until [ "$1" = --parsable ]; do shift; done
shift 2
for task in $tasks; do
  SLURM_ARRAY_TASK_ID=$task /bin/sh "$@" >>output 2>&1
done
echo "$id;cluster"
