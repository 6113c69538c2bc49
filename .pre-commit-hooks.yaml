- id: aliascope
  name: aliascope
  description: Reports leaks, protocol errors and broken purity in Java, with no build.
  entry: aliascope check
  language: python
  types: [java]
  require_serial: true
