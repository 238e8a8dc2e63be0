# Eight thermometers find their mean, 20.875, over
# one-way links that lose three messages in ten.
name: demo
agents:
  - {id: north, input: 21.5}
  - {id: south, input: 19}
  - {id: east, input: 23.25}
  - {id: west, input: 18.75}
  - {id: roof, input: 31}
  - {id: cellar, input: 12}
  - {id: porch, input: 17.5}
  - {id: kitchen, input: 24}
topology: {kind: exponential}
faults:
  seed: 7
  loss: 30%
  delay: 60ms  # Slow enough to watch; without it, it is over in a blink.
