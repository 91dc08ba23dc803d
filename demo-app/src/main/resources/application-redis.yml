# What demo-app/two-instances adds: Redis behind each instance's memory
spring.data.redis:
  host: 127.0.0.1
  repositories.enabled: false

# Only the cache uses Redis, and the application is up without it
management:
  health.redis.enabled: false
  endpoint.health.show-details: always

apachemod.cache.enable: [mem /api, redis /api]
