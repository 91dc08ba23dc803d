package io.apachemod.mod.cache;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.util.StringUtils;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Scores the cache, in front of the proxy, with the suite http-cache-tests. What fails is
 * listed in {@code target/http-cache-tests.txt}.
 */
@Tag("interop")
class HttpCacheTestsInteropTests {

	private static final Path HOME = Path.of("target", "http-cache-tests").toAbsolutePath();

	private static final Path SUITE = HOME.resolve("node_modules/http-cache-tests");

	private static final Path SCRIPTS = Path.of("src/test/resources/http-cache-tests").toAbsolutePath();

	private static final Pattern LISTENING = Pattern.compile("Listening on (http://127\\.0\\.0\\.1:\\d+/)");

	@Test
	void cacheReachesItsScore() throws Exception {
		Files.createDirectories(HOME);
		finish("install", HOME, "npm", "install", "--prefix", HOME.toString(), "--ignore-scripts", "--no-audit",
				"--no-fund", "--prefer-offline", "http-cache-tests@0.4.5");
		Map<String, Result> results = runSuite().lines()
			.filter((line) -> line.startsWith("result\t"))
			.map(Result::parse)
			.collect(Collectors.toMap(Result::id, Function.identity()));
		List<String> failures = results.values()
			.stream()
			.filter((result) -> !result.kind().equals("check") && result.failure(results) != null)
			.map((result) -> result.kind() + " " + result.id() + ": " + result.failure(results))
			.sorted()
			.toList();
		Files.write(Path.of("target", "http-cache-tests.txt"), failures);
		assertThat(results.values()).filteredOn((result) -> result.kind().equals("required")).hasSize(157);
		assertThat(results.values()).filteredOn((result) -> result.kind().equals("optimal")).hasSize(86);
		long required = passed("required", results);
		long optimal = passed("optimal", results);
		String score = "%d required and %d optimal pass; see target/http-cache-tests.txt".formatted(required, optimal);
		assertThat(required).as(score).isGreaterThanOrEqualTo(141);
		assertThat(optimal).as(score).isGreaterThanOrEqualTo(75);
	}

	private static long passed(String kind, Map<String, Result> results) {
		return results.values()
			.stream()
			.filter((result) -> result.kind().equals(kind) && result.failure(results) == null)
			.count();
	}

	private static String runSuite() throws Exception {
		Process origin = start("server", SUITE, "node", SCRIPTS.resolve("serve.mjs").toString());
		try {
			await().atMost(Duration.ofSeconds(30))
				.until(() -> LISTENING.matcher(output("server")).find() || !origin.isAlive());
			Matcher listening = LISTENING.matcher(output("server"));
			assertThat(listening.find()).as(output("server")).isTrue();
			try (TestServer server = TestServer.start("""
					apachemod:
					  proxy.pass: ["/ %s"]
					  cache: { enable: [mem /], store-cookies: true }
					  compression.auto: false
					""".formatted(listening.group(1)))) {
				return finish("client", SUITE, "node", SCRIPTS.resolve("run.mjs").toString(), server.url(""));
			}
		}
		finally {
			origin.destroy();
			origin.waitFor();
		}
	}

	private static Process start(String name, Path directory, String... command) throws IOException {
		return new ProcessBuilder(Stream.concat(Stream.of("timeout", "300"), Stream.of(command)).toList())
			.directory(directory.toFile())
			.redirectErrorStream(true)
			.redirectOutput(HOME.resolve(name + ".log").toFile())
			.start();
	}

	private static String finish(String name, Path directory, String... command) throws Exception {
		int status = start(name, directory, command).waitFor();
		assertThat(status).as(output(name)).isZero();
		return output(name);
	}

	private static String output(String name) throws IOException {
		return Files.readString(HOME.resolve(name + ".log"));
	}

	private record Result(String kind, String id, List<String> dependencies, String outcome) {

		static Result parse(String line) {
			String[] fields = line.split("\t", 5);
			return new Result(fields[1], fields[2], List.of(StringUtils.commaDelimitedListToStringArray(fields[3])),
					fields[4]);
		}

		/** Returns {@code null} if this test passes, and all that it depends on do. */
		String failure(Map<String, Result> all) {
			for (String dependency : this.dependencies) {
				String failure = all.containsKey(dependency) ? all.get(dependency).failure(all) : "not run";
				if (failure != null) {
					return "depends on " + dependency + ": " + failure;
				}
			}
			return this.outcome.equals("pass") ? null : this.outcome;
		}

	}

}
