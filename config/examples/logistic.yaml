# Eight sites learn to tell worn pumps from sound ones, though nearly every site
# has seen only one kind. The data is synthetic.
name: pumps
agents: 8
topology: {kind: exponential}
task:
  kind: minimize
  cost: {loss: logistic, l2: 0.01, intercept: true}
  data: {file: pumps.csv, label: condition, split: by-label}
  classes: [sound, worn]
faults: {loss: 30%}
