server:
  address: 127.0.0.1
  port: 0
  http2.enabled: true
  tomcat.max-http-form-post-size: 10KB
  jetty.max-http-form-post-size: 10KB
spring:
  security.user: { name: ann, password: secret }
  mvc.apiversion: { use.header: API-Version, default: 1 }
  servlet.multipart.max-file-size: 500KB
  mvc.hiddenmethod.filter.enabled: true
management.endpoints.web.exposure.include: beans, conditions, health
---
# Nothing stands between the container and its oddities
spring:
  config.activate.on-profile: bare
  autoconfigure.exclude: org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration
shop.firewall: false
server.forward-headers-strategy: native
---
spring:
  config.activate.on-profile: mounted
  mvc.servlet.path: /app
  threads.virtual.enabled: true
server:
  servlet.context-path: /shop
  forward-headers-strategy: framework
