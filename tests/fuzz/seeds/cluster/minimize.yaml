agents: 4
topology: {kind: grid, columns: 2}
task:
  kind: minimize
  algorithm: auto
  cost: {loss: logistic, l2: 0.01, l1: 0, intercept: false}
  data: {file: rows.csv, split: by-label}
  set: {box: [-1, 1]}
  step: 1
