spring.cloud.gateway.server.webflux.routes:
  - id: routed
    uri: http://127.0.0.1:${origin-port}
    predicates: [Path=/routed/**]
    filters: [StripPrefix=1]

apachemod:
  cache:
    enable: [{ type: mem, url: /routed }]
