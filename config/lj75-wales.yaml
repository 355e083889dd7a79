# For those who hold the LJ75 database that the paper used: David Wales's, with 593,320 minima.
# Set input to the folder with its min.data and ts.data. That database is not public, so this
# config has never been run on it. The numbers below are the paper's, to check yours against.
#
# component/minima.parquet    169,523 rows
# hierarchy.parquet, sink 92  k 4395, delta 7.897, prefactor 147.2, absorbing_sink 1,
#                             exit arc 25811 -> 73992, set_size 92,883, cycle_size 28,032
# maximal_sets.parquet        15,692 rows, of which these are the first five
#                                 k    sink  set_size  cycle_size  delta
#                              4395      92    92,883      28,032  7.897
#                             47688       2     7,141          27  2.418
#                             71664      24     5,026          52  1.308
#                             30880   18438     2,609         177  3.465
#                             41622  135496     2,590          38  2.785
# reductions.parquet          states        91   9,361  24,833  55,251  169,523
#                             max_degree    90   6,745  13,888   6,663      740
# predictions.parquet         reverse_delta 9.107, reverse prefactor 7.674e7
# fits.parquet                0.05 to 0.08: delta 7.961, prefactor 155.2
#                             0.08 to 0.12: delta 9.187, prefactor 4.307e8
#                             (below 0.085 the paper had only the first reduction to fit)
# spread.parquet              temperature  emit_90  emit_99  absorb_90  absorb_99
#                                    0.17       41      513          2          2
#                                    0.19      111    1,437          2          6
#                                    0.21      270    2,941          2         20
#                                    0.23      646    4,741          4        145
#                                    0.25    1,342    6,737         16        862
#
# The tables hold the natural logarithm of each prefactor.
name: lj75-wales
input: path/to/LJ75
sinks: [92]
temperatures: {start: 0.05, stop: 0.25, step: 0.005}
reductions:
  - {v_max: 10, delta_min: 6}
  - {v_max: 12, delta_min: 4}
  - {delta_min: 4}
  - {delta_min: 2}
  - {}
current_temperatures: [0.17, 0.19, 0.21, 0.23, 0.25]
fits: [[0.05, 0.08], [0.08, 0.12]]
passages: [{source: [92], target: [1]}, {source: [1], target: [92]}]
