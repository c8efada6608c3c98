repo:
  namespace: electrode
  api: v2.0
