package io.apachemod.config;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** The application's one port stands for one of the file's, for each scheme. */
@ExtendWith(OutputCaptureExtension.class)
class VirtualHostAddressTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "server.forward-headers-strategy: framework");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static final String DENY = "<Location />~Require all denied~</Location>~";

	private static final String GRANT = "<Location />~Require all granted~</Location>~";

	/** Each virtual host has the name b.test, and answers with its addresses. */
	private static String file(String listens, String hosts) {
		StringBuilder file = new StringBuilder("Header always set X-Host main~");
		Stream.of(listens.split(",", -1))
			.filter((port) -> !port.equals("-"))
			.forEach((port) -> file.append("Listen " + port + "~"));
		Stream.of(hosts.split(",", -1))
			.forEach((host) -> file
				.append("<VirtualHost %1$s>~ServerName b.test:8081~Header always set X-Host \"%1$s\"~</VirtualHost>~"
					.formatted(host)));
		return file.toString();
	}

	@Test
	void hostOfAnotherPortGrantsNothing(CapturedOutput output) throws IOException {
		TestServer server = conf.load(
				"Listen 80~Listen 8081~" + DENY + "<VirtualHost *:8081>~ServerName b.test~" + GRANT + "</VirtualHost>");
		assertThat(server.get("/", "Host: b.test").status()).isEqualTo(403);
		assertThat(server.get("/", "Host: b.test:8081").status()).isEqualTo(403);
		assertThat(server.get("/", "Host: b.test", "X-Forwarded-Port: 8081").status()).isEqualTo(403);
		assertThat(server.raw("GET http://b.test:8081/ HTTP/1.0\r\nHost: b.test:8081\r\n\r\n"))
			.matches("(?s)HTTP/1\\.[01] 403.*");
		assertThat(output).contains("it is for another port than 80");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			80,8081 | *:8081 | main | main
			80,8081 | _default_:8081,*:80 | *:80 | *:80
			80,8081 | *:8081 *:80 | *:8081 *:80 | *:8081 *:80
			80,8081 | *:8081,* | * | *
			80 | *:8081 | main | main
			${PORT},8081 | *:8081 | main | main
			80,${PORT} | *:80 | main | main
			80,${PORT} | *:80,*:${PORT} | *:${PORT} | *:${PORT}
			${PORT} | *:80 | *:80 | *:80
			8000 | *:8000 | *:8000 | *:8000
			8000,9090 | *:8000 *:9090 | *:8000 *:9090 | *:8000 *:9090
			- | *:8000 *:9090 | *:8000 *:9090 | *:8000 *:9090
			8000,9090 | *,*:9090 *:8000 | *:9090 *:8000 | *
			8000,9090 | *:9090 * | *:9090 * | *:9090 *
			8000,9090 | *:7070 | main | main
			- | *:8000 | *:8000 | *:8000
			- | *:443 | *:443 | *:443
			- | *:80,* | *:80 | *
			80,443 | *:443,*:80 | *:80 | *:443
			80,443 | *:443 | main | *:443
			80,443,8443 https | *:8443 | main | main
			8000,8443 https | *:8443,*:8000 | *:8000 | *:8443
			80 | 127.0.0.2:80 | main | main
			80 | 127.0.0.2:80,*:80 | *:80 | *:80
			80 | *:80,127.0.0.1,localhost:80 | localhost:80 | 127.0.0.1
			80 | *,0.0.0.0:80 | 0.0.0.0:80 | *
			80 | *,[::]:80 | [::]:80 | *
			80 | 203.0.113.201:80 | 203.0.113.201:80 | 203.0.113.201:80
			80 | 203.0.113.201:80,*:80 | *:80 | *:80
			127.0.0.1:80 | 203.0.113.201:80 | main | main
			""")
	void hostThatAnswers(String listens, String hosts, String http, String https) {
		TestServer server = conf.load(file(listens, hosts));
		String port = Integer.toString(server.port());
		for (String name : List.of("b.test", "b.test:8081", "other.test")) {
			assertThat(server.get("/", "Host: " + name).header("X-Host")).as(name)
				.isEqualTo(http.replace("${PORT}", port));
			assertThat(server.get("/", "Host: " + name, "X-Forwarded-Proto: https").header("X-Host")).as(name)
				.isEqualTo(https.replace("${PORT}", port));
		}
	}

	@Test
	void clientCannotNameTheScheme() throws IOException {
		assertThat(conf.load(file("80,443", "*:443")).raw("GET https://b.test/ HTTP/1.0\r\nHost: b.test\r\n\r\n"))
			.contains("X-Host: main");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			8000,8081 | *:8081 | Set server.port
			- | *:8000,*:8081 | Set server.port
			8000,9090,9091 | *:8000 *:9090 | Set server.port
			8000,9090 | *:8000 *:9090,*:9090 | Set server.port
			8000,9090 | *:8000,* | Set server.port
			8000,9090 | 127.0.0.2:8000 *:9090 | Set server.port
			80 | 203.0.113.201:80,203.0.113.202:80 | Write it as *:80
			80 | *:0 | no port
			""")
	void whatIsLeftOpenIsRefused(String listens, String hosts, String remedy) {
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> conf.load(file(listens, hosts)))
			.withMessageContainingAll("VirtualHost (", remedy);
	}

	@Test
	void anotherMachinesHostDoesNotOpenTheMainServer() {
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> conf.load(DENY + "<VirtualHost 203.0.113.201:80>~" + GRANT + "</VirtualHost>"))
			.withMessageContaining("Write it as *:80");
	}

	@Test
	void rulesThatNoRequestWouldMeetAreRefused(@TempDir Path other) {
		try (ConfServer plain = ConfServer.start(Wire.HTTP_1_1, other,
				"apachemod.virtual-hosts: [{ server-name: b.test, header: [always set A b] }]")) {
			assertThatExceptionOfType(InvalidConfigurationException.class)
				.isThrownBy(() -> plain.load("Listen 80~Listen 443~<VirtualHost *:443>~" + DENY + "</VirtualHost>"))
				.withMessageContaining("hold only for https");
			assertThatExceptionOfType(InvalidConfigurationException.class)
				.isThrownBy(() -> plain.load(file("80,8081", "*:8081")))
				.withMessageContainingAll("virtual-hosts[0]", "never answers");
			assertThat(plain.load("Listen 80~<VirtualHost *:8081>~</VirtualHost>").get("/", "Host: b.test").header("A"))
				.isEqualTo("b");
		}
	}

}
