# A generated rotary motor of 360 states. It is irreversible, and its slow mode turns complex.
name: motor
input: resources/motor.csv
