#!/bin/sh
# Spreads a comparison over jobs with GNU parallel, one seed to each, and merges them into report.html.
#
#   study.sh before.roads after.roads 20                    on this machine
#   study.sh before.roads after.roads 20 -S :,host1,host2   and over ssh, where each host has roadsketch on its PATH
#
# Give the projects as paths below the present folder, so that parallel can copy them.
set -eu
before=$1 after=$2 runs=$3
shift 3
[ $# -eq 0 ] || set -- "$@" --basefile "$before" --basefile "$after" --return 'seed-{}.json' --cleanup
seq "$runs" | parallel --halt now,fail=1 --quote "$@" \
  roadsketch compare "$before" "$after" --seed {} --runs 1 --threads 1 --report 'seed-{}.json' >/dev/null
seq -f 'seed-%g.json' "$runs" | xargs roadsketch merge --report report.html
