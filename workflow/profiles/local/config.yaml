# Applied to every run: profiles/default links here, and `ljnet run` reads it.
# The workflow holds a lock of its own, which the system releases if the run is killed.
nolock: true
rerun-incomplete: true
scheduler: greedy
