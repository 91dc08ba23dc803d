server:
  address: 127.0.0.1
  port: 0
spring:
  data.redis.host: 127.0.0.1
  r2dbc.url: r2dbc:h2:mem:///probe
  reactor.netty.shutdown-quiet-period: 0
management.endpoints.web.exposure.include: "*"
management.endpoint.apachemod.access: unrestricted

apachemod:
  enabled: true
  config-file: classpath:httpd.conf
  document-root: site
  cache:
    enable: [disk /disk, redis /redis, mem /mem, fd /fd]
    root: cache
    min-file-size: 0
    redis.timeout: 20s

  # No Setting declares the keys below, so they are used instead: an unknown key stops start-up
  server-name: main.example
  access-file-name: .htaccess
  directories: &directories
    - path: /nowhere
      allow-override: None
      files: &files
        - name: a.none
          conditions: &conditions
            - { if: "%{QUERY_STRING} == 'a'", compression.auto: true }
            - { else-if: "%{QUERY_STRING} == 'b'", compression.auto: true }
            - { else: true, compression.auto: true }
        - { match: '\.none$', compression.auto: true }
      conditions: *conditions
      limits: &limits
        - { methods: [PUT], require: all granted }
        - { except: [GET], require: all granted }
    - { match: ^/nowhere, compression.auto: true }
  files: *files
  locations: &locations
    - { path: /nowhere, conditions: *conditions, limits: *limits }
    - { match: ^/nowhere, compression.auto: true }
  conditions: *conditions
  virtual-hosts:
    - server-name: other.example
      server-alias: "*.other.example"
      access-file-name: .htaccess
      directories: *directories
      files: *files
      locations: *locations
      conditions: *conditions
