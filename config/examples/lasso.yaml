# Sparse regression on synthetic data. Five of the eight coefficients are zero.
name: lasso
agents: 8
topology: {kind: exponential}
task:
  kind: minimize
  algorithm: gradient-tracking
  cost: {loss: squared, l1: 0.05}
  data: {file: lasso.svm}
faults: {loss: 30%}
