server:
  address: 127.0.0.1

# For the front page. The demo listens on loopback only
management.endpoints.web.exposure.include: [apachemod, health, metrics]

demo:
  delay: 1s
  password-hash: '$2y$10$kVSkHFJvrQosBQVNxSis9OF/RnMizpSpXpboW0qgLtUz33ChEEQHW'

apachemod:
  config-file: classpath:examples.conf
  dbd.prepare-sql:
    - { label: hash-of-user, sql: "select hash from members where name = %s" }
    - { label: user-of-login, sql: "select name from members where token = %s and since > now() - interval '1' hour" }
    - { label: set-login, sql: "update members set token = %s, since = now() where name = %s" }
    - { label: end-login, sql: "update members set token = null where token = %s" }
  cache:
    enable:
      - { type: mem, url: /api }
  locations:
    - path: /api
      brotli: { compression-quality: 9 }
      cache.ignore-cache-control: true
      trace.enabled: true
      limits: [{ methods: PURGE, require: [local] }]
    - { path: /sample/identity, compression.auto: false }
    - { path: /sample/gzip, compression.codings: gzip }
    - { path: /sample/zstd, compression.codings: zstd }
    - { path: /sample/br, compression.codings: br }
    - { path: /server-status, set-handler: server-status }
    - { path: /server-info, set-handler: server-info }
    - path: /motto.txt
      filters: { output: [SHOUT] }
    - path: /upload
      limit-request-body: 100MB
      filters: { input: [DEFLATE] }
    - path: /members
      auth: { type: basic, name: apachemod demo, basic-provider: demoUsers }
      require: [valid-user]
    - path: /members/admin
      require-all: [user admin, local]
    - { path: /echo, set-handler: echo }
    - { path: /code.txt, filters.output: TEXT_TO_HTML }
    - { path: /club, require: [valid-user] }
    - { path: /visit.xml, filters.output: XMLNS }
