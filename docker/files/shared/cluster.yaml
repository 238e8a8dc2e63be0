name: demo
agents:
  - {id: north, address: "agent-north:7400", control: "127.0.0.1:7400"}
  - {id: south, address: "agent-south:7400", control: "127.0.0.1:7401"}
  - {id: east, address: "agent-east:7400", control: "127.0.0.1:7402"}
  - {id: west, address: "agent-west:7400", control: "127.0.0.1:7403"}
  - {id: roof, address: "agent-roof:7400", control: "127.0.0.1:7404"}
  - {id: cellar, address: "agent-cellar:7400", control: "127.0.0.1:7405"}
  - {id: porch, address: "agent-porch:7400", control: "127.0.0.1:7406"}
  - {id: kitchen, address: "agent-kitchen:7400", control: "127.0.0.1:7407"}
topology:
  membership: heal
  heartbeat: "125ms"
  links:
    - north -> south
    - north -> east
    - north -> roof
    - south -> east
    - south -> west
    - south -> cellar
    - east -> west
    - east -> roof
    - east -> porch
    - west -> roof
    - west -> cellar
    - west -> kitchen
    - roof -> north
    - roof -> cellar
    - roof -> porch
    - cellar -> south
    - cellar -> porch
    - cellar -> kitchen
    - porch -> north
    - porch -> east
    - porch -> kitchen
    - kitchen -> north
    - kitchen -> south
    - kitchen -> west
task:
  kind: average
  algorithm: convergent
faults:
  loss: 0.3
  delay: "60ms"
  seed: 7
proxy:
  address: "proxy:7301"
  control: "127.0.0.1:7301"
coordinator:
  address: "coordinator:7300"
  control: "127.0.0.1:7300"
