graph [
  directed 1
  multigraph 1
  node [
    id 0
    label "Z&#252;rich"
  ]
  node [
    id 1
    label "A&#38;B &#34;x&#34;"
  ]
  edge [
    source 0
    target 1
    key 0
    loss 0.25
  ]
  edge [
    source 0
    target 1
    key 1
    loss 1.E-05
  ]
  edge [
    source 0
    target 0
    key 0
  ]
  edge [
    source 1
    target 0
    key 0
    loss 0
  ]
]
