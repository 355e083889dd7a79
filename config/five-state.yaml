# The paper's five-state example: an irreversible chain, with all four of its modes.
name: five-state
input: resources/five-state.csv
sinks: [b, c, a, d]
temperatures: {start: 0.05, stop: 0.5, step: 0.025}
