package io.apachemod.parity;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Daemon;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Each file is given to httpd in front of the plain application, and to the application
 * alone. Its comments that start with {@code #>} are the requests.
 */
@Tag("interop")
class FrontFilesInteropTests {

	private static final String MODULES = Stream
		.of("mpm_event", "authz_core", "authz_host", "access_compat", "alias", "dir", "autoindex", "env", "headers",
				"mime", "rewrite", "remoteip", "socache_shmcb", "ssl", "proxy", "proxy_http", "proxy_balancer",
				"slotmem_shm", "lbmethod_byrequests")
		.map("LoadModule %1$s_module /usr/lib/apache2/modules/mod_%1$s.so\n"::formatted)
		.collect(Collectors.joining());

	private static final String IN_CONTEXT = """
			server.servlet.context-path: /app
			spring.webflux.base-path: /app
			server.forward-headers-strategy: framework
			""";

	@TempDir
	Path root;

	@ParameterizedTest
	@CsvSource({ "root, false", "context, true" })
	void applicationAloneAnswersAsWithHttpdInFront(String directory, boolean inContext) throws IOException {
		String yaml = inContext ? IN_CONTEXT : "";
		Resource[] files = new PathMatchingResourcePatternResolver()
			.getResources("classpath:parity/fronts/" + directory + "/*.conf");
		assertThat(files).isNotEmpty();
		createFiles();
		SoftAssertions answers = new SoftAssertions();
		try (TestServer plain = TestServer.start(yaml + "apachemod.enabled: false", FrontApp.class);
				ConfServer alone = ConfServer.start(Wire.HTTP_1_1, this.root,
						yaml + "apachemod.compression.auto: false\napachemod.proxy.application: ['" + plain.url("")
								+ "', 'balancer://shop']",
						FrontApp.class)) {
			for (Resource file : files) {
				try {
					compare(file.getFile().toPath(), plain, alone, answers);
				}
				catch (InvalidConfigurationException ex) {
					answers.fail(file.getFilename() + " does not load: " + ex.getMessage());
				}
			}
		}
		answers.assertAll();
	}

	private void createFiles() throws IOException {
		Files.setPosixFilePermissions(this.root, PosixFilePermissions.fromString("rwxr-xr-x"));
		Files.createDirectories(this.root.resolve("site/static"));
		for (String name : List.of("index.html", "forgotten.txt", "guarded.txt", "static/a.txt")) {
			Files.setLastModifiedTime(Files.writeString(this.root.resolve("site/" + name), "The file " + name),
					Site.MODIFIED);
		}
	}

	private void compare(Path file, TestServer plain, ConfServer alone, SoftAssertions answers) throws IOException {
		String front = """
				Define SITE "%s"
				Define APP %s
				Define CLOSED http://127.0.0.1:%d
				TypesConfig /etc/mime.types
				""".formatted(this.root.resolve("site"), plain.url(""), closedPort()) + Files.readString(file);
		TestServer ours = alone.load("Define LISTEN 80\n" + front);
		try (Daemon httpd = Daemon.start((port) -> httpd(port, front))) {
			for (String line : front.lines().filter((text) -> text.startsWith("#> ")).toList()) {
				String request = line.matches("#> [A-Z].*") ? "front" + line.substring(2) : line.substring(3);
				answers.assertThat(ask(ours.port(), request))
					.as(file.getFileName() + ": " + request)
					.isEqualTo(ask(httpd.port(), request));
			}
		}
	}

	private List<String> httpd(int port, String front) {
		try {
			Path main = Files.writeString(this.root.resolve("front.conf"),
					MODULES + "Define LISTEN %d\nListen 127.0.0.1:${LISTEN}\n".formatted(port)
							+ "User www-data\nGroup www-data\nPidFile pid\nErrorLog errors\nDefaultRuntimeDir .\n"
							+ "DocumentRoot .\nServerName front.test\n" + front);
			return List.of("timeout", "100", "/usr/sbin/apache2", "-d", this.root.toString(), "-f", main.toString(),
					"-DFOREGROUND");
		}
		catch (IOException ex) {
			throw new IllegalStateException(ex);
		}
	}

	/** A proxy sends in chunks what the application gave no length. */
	private String ask(int port, String request) throws IOException {
		return Site.ask(port, request, this.root).replaceFirst("content-length=\\d+(, )?", "");
	}

	private static int closedPort() throws IOException {
		try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			return free.getLocalPort();
		}
	}

}
