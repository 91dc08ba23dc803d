// Runs the suite's client against a base URL. For each test that is not for browsers only, it prints
// kind, id, the tests that it depends on, and "pass" or what failed. Surrogate-Control is not in the index.
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

const fetch = createRequire(pathToFileURL('package.json'))('node-fetch')
const { runTests, getResults } = await import(pathToFileURL('client/runner.mjs'))
const { default: suites } = await import(pathToFileURL('tests/index.mjs'))

await runTests(suites, fetch, false, process.argv[2])
const results = getResults()
for (const test of suites.flatMap((suite) => suite.tests).filter((test) => !test.browser_only)) {
  const result = results[test.id] === true ? 'pass' : String(results[test.id]).replace(/\s+/g, ' ')
  console.log(['result', test.kind ?? 'required', test.id, test.depends_on ?? '', result].join('\t'))
}
