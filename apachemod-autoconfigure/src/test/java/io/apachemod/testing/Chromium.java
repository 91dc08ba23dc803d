package io.apachemod.testing;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

import org.springframework.core.io.ClassPathResource;

import static org.assertj.core.api.Assertions.assertThat;

/** Drives the installed Chromium with Playwright. */
public final class Chromium {

	/** Where scripts run, and leave their screenshots. */
	public static final Path WORK = Path.of("target", "browser").toAbsolutePath();

	private static final String MAIN = """
			import { chromium } from 'playwright-core';
			import visit from './visit.mjs';

			const [base, executablePath] = process.argv.slice(2);
			const browser = await chromium.launch({ executablePath, args: ['--disable-background-networking',
				'--disable-component-update', '--disable-sync', '--no-proxy-server'] });
			try {
				await visit(browser, base);
			}
			finally {
				await browser.close();
			}
			""";

	private Chromium() {
	}

	/**
	 * Has the browser visit a server.
	 * @param script a resource whose default export takes the browser and the server's
	 * URL
	 */
	public static void visit(TestServer server, String script) throws IOException, InterruptedException {
		Files.createDirectories(WORK);
		run("npm", "install", "--prefix", ".", "--no-save", "--no-audit", "--no-fund", "--ignore-scripts",
				"playwright-core@1.64.1");
		Files.writeString(WORK.resolve("main.mjs"), MAIN);
		Files.write(WORK.resolve("visit.mjs"), new ClassPathResource(script).getContentAsByteArray());
		run("node", "main.mjs", server.url("/"), run("sh", "-c", "command -v chromium"));
	}

	private static String run(String... command) throws IOException, InterruptedException {
		Process process = new ProcessBuilder(Stream.concat(Stream.of("timeout", "180"), Stream.of(command)).toList())
			.directory(WORK.toFile())
			.redirectErrorStream(true)
			.start();
		String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		assertThat(process.waitFor()).as(output).isZero();
		return output.strip();
	}

}
