# The launcher's command "train", which makes $cache. One JVM records a scratch server, and a second turns that record into the cache.
#
# A server runs it with --background. It then yields to any other training, and ends when its input does, which also happens
# if that server is killed.

case $* in
  train) in_background=false ;;
  'train --background') in_background=true ;;
  *) echo "streu: train takes no arguments" >&2; exit 2 ;;
esac
[ -w "$home/lib" ] || { echo "streu: cannot write in $home/lib" >&2; exit 1; }

# Without flock, two trainings may run at once. Each has its own files, and the cache appears in one step, so it is always whole.
if command -v flock >/dev/null; then
  exec 9<"$home/lib"
  if $in_background; then flock -n 9 || exit 0; else flock 9; fi
fi
if $in_background && [ -f "$cache" ]; then
  exit 0
fi

scratch=$home/lib/training-$$
jvm=
watcher=
clean_up() {
  kill -KILL $jvm $watcher
  wait
  rm -f "$scratch.record" "$scratch.aot"
} 2>/dev/null
trap clean_up EXIT
trap 'exit 1' HUP INT TERM

if $in_background; then
  { echo 1000 >/proc/self/oom_score_adj; } 2>/dev/null # If memory runs out, Linux kills the training and not the server.
  exec 8<&0
  { read -r _ <&8; kill $$; } &
  watcher=$!
fi

# The shell attends to a signal during "wait", but not during a command in the foreground.
run_java() {
  become_java -XX:AOTConfiguration="$scratch.record" "$@" &
  jvm=$!
  wait $jvm
  status=$?
  jvm=
  [ $status = 0 ] || { echo "streu: the training failed with status $status" >&2; exit 1; }
}

rm -f "$home"/lib/training-* # A training that was killed leaves its files.
# Whatever is compiled here is compiled at its first call in later servers, so the thresholds admit only the hottest code.
run_java -XX:AOTMode=record -XX:CompileThresholdScaling=10 io.streu.cli.Training
run_java -XX:AOTMode=create -XX:AOTCache="$scratch.aot"
for old in "$home"/lib/streu*.aot; do
  [ "$old" = "$cache" ] || rm -f "$old"
done
mv -f "$scratch.aot" "$cache"
