package io.apachemod.parity;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import javax.net.ssl.SSLContext;

import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Daemon;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Each file is given to httpd in front of the plain application, and to the application
 * alone. Its comments that start with {@code #>} are the requests, and those with
 * {@code #:} are bytes after which the server must close the connection.
 */
@Tag("interop")
class FrontFilesInteropTests {

	private static final String MODULES = Stream
		.of("mpm_event", "authz_core", "authz_host", "access_compat", "alias", "dir", "autoindex", "env", "headers",
				"mime", "rewrite", "remoteip", "reqtimeout", "socache_shmcb", "ssl", "proxy", "proxy_http",
				"proxy_balancer", "slotmem_shm", "lbmethod_byrequests")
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
		// Behind nocanon, a container had to be told to take doubled slashes
		try (TestServer plain = TestServer.start(yaml + "apachemod.enabled: false", FrontApp.class, AnyPath.class);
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

	@Test
	void headerNamesTheProtocolOfTls() throws Exception {
		createFiles();
		char[] password = TestCertificate.PASSWORD.toCharArray();
		KeyStore store = KeyStore.getInstance(TestCertificate.STORE.toFile(), password);
		Path pem = Files.writeString(this.root.resolve("server.pem"),
				pem("CERTIFICATE", TestCertificate.certificate().getEncoded())
						+ pem("PRIVATE KEY", store.getKey("mykey", password).getEncoded()));
		String front = """
				DocumentRoot "%s"
				TypesConfig /etc/mime.types
				SSLEngine on
				SSLCertificateFile "%s"
				Header set X-A "%%{SSL_PROTOCOL}s"
				""".formatted(this.root.resolve("site"), pem);
		SSLContext tls = SslBundle.of(SslStoreBundle.of(null, null, store)).createSslContext();
		HttpClient client = HttpClient.newBuilder().sslContext(tls).build();
		try (ConfServer alone = ConfServer.start(Wire.HTTP_2_TLS, this.root, "");
				Daemon httpd = Daemon.start((port) -> httpd(port, front))) {
			for (int port : List.of(httpd.port(), alone.load(front).port())) {
				HttpRequest request = HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + port + "/index.html"))
					.build();
				assertThat(client.send(request, HttpResponse.BodyHandlers.discarding()).headers().allValues("X-A"))
					.containsExactly("TLSv1.3");
			}
		}
	}

	private static String pem(String label, byte[] content) {
		return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n".formatted(label,
				Base64.getMimeEncoder().encodeToString(content));
	}

	private void createFiles() throws IOException {
		Files.setPosixFilePermissions(this.root, PosixFilePermissions.fromString("rwxr-xr-x"));
		Files.createDirectories(this.root.resolve("site/static"));
		Files.writeString(Files.createDirectories(this.root.resolve("site/own")).resolve(".htaccess"),
				"RewriteEngine On\nRewriteRule ^never$ ${unknown:a}\n");
		for (String name : List.of("index.html", "forgotten.txt", "guarded.txt", "static/a.txt", "own/a.txt")) {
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
			for (String line : front.lines().filter((text) -> text.startsWith("#: ")).toList()) {
				String bytes = line.substring(3).replace("\\n", "\r\n");
				CompletableFuture<String> expected = CompletableFuture.supplyAsync(() -> status(httpd.port(), bytes));
				answers.assertThat(status(ours.port(), bytes))
					.as(file.getFileName() + ": " + line)
					.isEqualTo(expected.join());
			}
		}
	}

	private static String status(int port, String bytes) {
		try {
			return TestServer.raw(port, bytes).replaceFirst("(?s)^HTTP/1.1 (\\d+).*", "$1");
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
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
