# A generated rotary motor of 360 states. It is irreversible, and its slow mode turns complex.
name: motor
input: resources/motor.csv
temperatures: {start: 0.02, stop: 0.4, step: 0.02}
