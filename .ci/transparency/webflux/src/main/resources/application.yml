server:
  address: 127.0.0.1
  port: 0
  http2.enabled: true
spring:
  reactor.netty.shutdown-quiet-period: 0
  security.user: { name: ann, password: secret }
  webflux.apiversion: { use.header: API-Version, default: 1 }
management.endpoints.web.exposure.include: beans, conditions, health
---
spring.config.activate.on-profile: bare
shop.firewall: false
