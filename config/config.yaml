# A generated landscape with two funnels. It is synthetic, and models no real system.
name: synthetic
input: resources/synthetic
reductions:
  - {delta_min: 1}
  - {}
