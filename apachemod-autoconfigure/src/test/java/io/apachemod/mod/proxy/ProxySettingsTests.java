package io.apachemod.mod.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

@ExtendWith(OutputCaptureExtension.class)
class ProxySettingsTests {

	@TempDir
	Path directory;

	private TestServer load(String lines) throws IOException {
		return TestServer.start("apachemod.config-file: "
				+ Files.writeString(this.directory.resolve("httpd.conf"), lines.replace("~", "\n")));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			ProxyRequests On                                         | no forward proxy
			ProxyTimeout 0                                           | from 1ms
			ProxyPass /a                                             | Write it as
			ProxyPass a http://localhost/                            | starts with a slash
			ProxyPass /a ajp://localhost/                            | does not speak AJP
			ProxyPass /a http://user@localhost/                      | no user
			ProxyPass /a http://localhost/?a                         | RewriteRule
			ProxyPass /a http://localhost/ timeuot=1                 | timeout
			ProxyPassMatch ^/a(.*) http://localhost$1                | slash before any $1
			<Location /a/*>~ProxyPass http://localhost/~</Location>  | use ProxyPassMatch
			<Location /a>~ProxyPass /a http://localhost/~</Location> | without a path
			SetHandler proxy:http://localhost/                       | Write ProxyPass
			SSLProxyCACertificateFile none.pem                       | PEM file
			RewriteRule (.*) http://$1/ [P]                          | written out
			RewriteRule (.*) http://localhost:$1/ [P]                | written out
			RewriteRule (.*) http://%{HTTP_HOST}/ [P]                | written out
			RewriteRule (.*) local [P]                               | starts with a slash
			RewriteRule (.*) - [H=proxy:http://localhost/]           | with [P]
			""")
	void badLineStopsStartUpWithItsRemedy(String lines, String remedy) {
		assertThatException().isThrownBy(() -> load(lines).close()).withMessageContaining(remedy);
	}

	@Test
	void unreachableUpstreamIs503AndTuningIsNamedAsSkipped(CapturedOutput output) throws IOException {
		// Bound but not listening, so that nobody else can have the port
		try (Socket taken = new Socket()) {
			taken.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
			try (TestServer server = load(
					"ProxyPass / http://127.0.0.1:" + taken.getLocalPort() + "/ retry=0 keepalive=On")) {
				assertThat(server.get("/").status()).isEqualTo(503);
			}
		}
		assertThat(output).contains("ProxyPass retry=", "ProxyPass keepalive=");
	}

	@Test
	void proxyTimeoutBoundsTheWait() throws IOException {
		try (Upstream upstream = new Upstream();
				TestServer server = load("ProxyTimeout 200ms~ProxyPass / " + upstream.url())) {
			upstream.sends("");
			assertThat(server.get("/").status()).isEqualTo(504);
		}
	}

	@Test
	void httpsUpstreamMustBeTrustedAndHaveItsName() throws Exception {
		Path store = this.directory.resolve("upstream.p12");
		keytool(store, "-genkeypair", "-keyalg", "EC", "-dname", "CN=upstream", "-ext", "san=ip:127.0.0.1");
		keytool(store, "-exportcert", "-rfc", "-file", this.directory.resolve("ca.pem").toString());
		try (TestServer upstream = TestServer.start("""
				server.ssl: { key-store: "%s", key-store-password: test-only }
				apachemod.redirect: [gone /]
				""".formatted(store.toUri())); TestServer server = load("""
				ProxyPass /right https://127.0.0.1:PORT
				ProxyPass /wrong https://localhost:PORT
				<VirtualHost *>~ServerName wary.example~</VirtualHost>
				<VirtualHost *>~ServerName trusting.example~SSLProxyCACertificateFile ca.pem~</VirtualHost>
				""".replace("PORT", Integer.toString(upstream.port())))) {
			assertThat(server.get("/right", "Host: trusting.example").status()).isEqualTo(410);
			assertThat(server.get("/wrong", "Host: trusting.example").status()).isEqualTo(502);
			assertThat(server.get("/right", "Host: wary.example").status()).isEqualTo(502);
		}
	}

	private static void keytool(Path store, String... arguments) throws Exception {
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "keytool").toString()));
		command.addAll(List.of(arguments));
		command.addAll(List.of("-keystore", store.toString(), "-storepass", "test-only"));
		Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
		String output = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		assertThat(keytool.waitFor()).as(output).isZero();
	}

}
