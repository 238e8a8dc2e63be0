# Places a depot among three sites, each of which serves its own cost. Start
# these first; the best place is (4, 3).
#   examples/cost_service.py --listen 127.0.0.1:7501 --site 1 5 &
#   examples/cost_service.py --listen 127.0.0.1:7502 --site 4 1 &
#   examples/cost_service.py --listen 127.0.0.1:7503 --site 9 3 &
name: depot
agents:
  - {id: west, cost-service: 127.0.0.1:7501}
  - {id: centre, cost-service: 127.0.0.1:7502}
  - {id: east, cost-service: 127.0.0.1:7503}
topology: {kind: ring}
task:
  kind: minimize
  cost: {loss: custom}
  features: 2
  set: {box: [0, 10]}
  tolerance: 0.01
