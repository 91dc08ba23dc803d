server:
  address: 127.0.0.1

demo:
  delay: 1s
  password-hash: '$2y$10$kVSkHFJvrQosBQVNxSis9OF/RnMizpSpXpboW0qgLtUz33ChEEQHW'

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
    - path: /members
      auth: { type: basic, name: apachemod demo, basic-provider: demoUsers }
      require: [valid-user]
    - path: /members/admin
      require-all: [user admin, local]
