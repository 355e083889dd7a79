# The paper's five-state example: an irreversible chain, with all four of its modes.
name: five-state
input: resources/five-state.csv
sinks: [b, c, a, d]
temperatures: {start: 0.1, stop: 2, step: 0.1}
