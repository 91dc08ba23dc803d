server:
  address: 127.0.0.1
  port: 0
spring.reactor.netty.shutdown-quiet-period: 0

apachemod:
  stamp.text: outer
  locations:
    - { path: /shout, stamp.text: inner, filters.output: SHOUT }
    - { path: /quiet, filters.input: QUIET }
