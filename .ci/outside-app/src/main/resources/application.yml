server:
  address: 127.0.0.1
  port: 0

apachemod:
  cache:
    enable: [{ type: mem, url: /report }]
  config-file: classpath:httpd.conf
