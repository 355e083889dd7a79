# Applied to every run: profiles/default links here, and `ljnet run` names it.
# The workflow holds a lock of its own, which the system releases if the run is killed.
nolock: true
rerun-incomplete: true
scheduler: greedy
