// Starts the suite's server on a free loopback port; by itself it listens on every interface.
import http from 'node:http'
import { pathToFileURL } from 'node:url'

http.Server.prototype.listen = function () {
  return Object.getPrototypeOf(http.Server.prototype).listen.call(this, 0, '127.0.0.1')
}
Object.assign(process.env, { npm_config_protocol: 'http', npm_config_port: '0', npm_config_pidfile: 'server.pid' })
await import(pathToFileURL('server/server.mjs'))
