package io.apachemod.demo;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.core.io.ClassPathResource;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs browse.mjs, whose screenshots stay in {@code target/browser}. */
@Tag("interop")
class BrowserInteropTests {

	private static final Path WORK = Path.of("target", "browser").toAbsolutePath();

	private static String run(String... command) throws IOException, InterruptedException {
		Process process = new ProcessBuilder(Stream.concat(Stream.of("timeout", "180"), Stream.of(command)).toList())
			.directory(WORK.toFile())
			.redirectErrorStream(true)
			.start();
		String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		assertThat(process.waitFor()).as(output).isZero();
		return output.strip();
	}

	@Test
	void chromiumUsesTheDemoAndTheStatusPages() throws Exception {
		Files.createDirectories(WORK);
		run("npm", "install", "--prefix", ".", "--no-save", "--no-audit", "--no-fund", "--ignore-scripts",
				"playwright-core@1.64.1");
		Files.write(WORK.resolve("browse.mjs"), new ClassPathResource("browse.mjs").getContentAsByteArray());
		try (TestServer server = TestServer.start(DemoApplicationTests.SETTINGS.replace("0s", "300ms"),
				DemoApplication.class)) {
			run("node", "browse.mjs", server.url("/"), run("sh", "-c", "command -v chromium"));
		}
		assertThat(WORK.resolve("demo.png")).isNotEmptyFile();
	}

}
