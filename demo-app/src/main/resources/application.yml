server:
  address: 127.0.0.1

demo:
  delay: 1s

apachemod:
  cache:
    enable:
      - { type: mem, url: /api }
  locations:
    - path: /api
      brotli: { compression-quality: 9 }
    - path: /motto.txt
      filters: { output: [SHOUT] }
    - path: /upload
      limit-request-body: 100MB
      filters: { input: [DEFLATE] }
