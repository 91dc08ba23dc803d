package io.apachemod.mod.ssl;

import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;

import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** The expected values are those of httpd. */
class SslTests {

	@TempDir
	static Path root;

	private static ConfServer secure;

	@BeforeAll
	static void start() throws Exception {
		KeyStore trusted = KeyStore.getInstance("PKCS12");
		trusted.load(null, null);
		trusted.setCertificateEntry("client", TestCertificate.certificate());
		try (OutputStream file = Files.newOutputStream(root.resolve("trusted.p12"))) {
			trusted.store(file, TestCertificate.PASSWORD.toCharArray());
		}
		secure = ConfServer.start(Wire.HTTP_2_TLS, root, """
				server.ssl: { client-auth: want, trust-store: '%s', trust-store-password: %s }
				""".formatted(root.resolve("trusted.p12").toUri(), TestCertificate.PASSWORD), Application.class);
	}

	@AfterAll
	static void stop() {
		secure.close();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					Header set A "%{SSL_PROTOCOL}s %{SSL_CIPHER}s %{SSL_CIPHER_USEKEYSIZE}s" | TLSv1.2 ECDHE-ECDSA-AES128-GCM-SHA256 128
					Header set A "%{HTTPS}s %{SSL_TLS_SNI}s %{SSL_CLIENT_VERIFY}s %{NOPE}s"  | on shop.test SUCCESS \\(null\\)
					Header set A "%{SSL_CLIENT_S_DN}s %{ssl_client_i_dn_cn}s %{REMOTE_ADDR}s" | CN=localhost localhost 127.0.0.1
					Header set A "%{SSL_CLIENT_CERT}s"                                       | -----BEGIN CERTIFICATE----- \\S{64} .* -----END CERTIFICATE----- ?
					Header set A "%{SSL_SERVER_V_END}s"                                      | \\w{3} [ \\d]\\d [\\d:]{8} \\d{4} GMT
					Header set A "expr=%{SSL_PROTOCOL} %{ssl:SSL_CLIENT_VERIFY}%{SSL_NOPE}"  | TLSv1.2 SUCCESS
					Header set A "%{SSL_PROTOCOL}e"                                          | \\(null\\)
					SSLOptions +StdEnvVars~Header set A "%{SSL_CLIENT_S_DN_CN}e %{HTTPS}e %{SSL_CLIENT_CERT}e" | localhost on \\(null\\)
					SSLOptions +StdEnvVars~<Location /a>~SSLOptions -StdEnvVars~</Location>~Header set A %{HTTPS}e | \\(null\\)
					SSLOptions +ExportCertData~Header set A %{SSL_CLIENT_CERT}e              | -----BEGIN .*
					RewriteEngine On~RewriteCond %{SSL:SSL_CLIENT_S_DN_CN} (.+)~RewriteRule ^ - [E=N:%1]~Header set A %{N}e | localhost
					<Location />~SSLRequireSSL~Require ssl-verify-client~</Location>~Header set A in | in
					""")
	void variablesTellOfTheHandshake(String lines, String expected) throws Exception {
		secure.load(lines);
		assertThat(get(true).headers().firstValue("A").orElse("")).matches(expected);
	}

	@Test
	void clientWithNoCertificateIsNotVerified() throws Exception {
		secure.load("<Location />~Require ssl-verify-client~</Location>~"
				+ "Header always set A \"%{SSL_CLIENT_VERIFY}s %{SSL_CLIENT_S_DN}s\"");
		HttpResponse<Void> response = get(false);
		assertThat(response.statusCode()).isEqualTo(403);
		assertThat(response.headers().firstValue("A")).hasValue("NONE (null)");
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "SSLVerifyClient require", "SSLVerifyClient on~<Location /a>~SSLVerifyClient none~</Location>",
					"SSLVerifyClient optional~<Location /a>~SSLVerifyClient require~Satisfy any~</Location>" })
	void requiredCertificateKeepsOthersOut(String lines) throws Exception {
		secure.load(lines);
		assertThat(get(true).statusCode()).isEqualTo(200);
		assertThat(get(false).statusCode()).isEqualTo(403);
	}

	@Test
	void logTellsOfTheHandshakeInHttp2() {
		Path log = root.resolve("ssl.log");
		secure.load("CustomLog ${ROOT}/ssl.log \"%{SSL_PROTOCOL}x %{version}c %{subjectdn}c %{SSL_SESSION_ID}x\"")
			.get("/a");
		Eventually.holds(() -> assertThat(log).content().matches("TLSv1.3 TLSv1.3 - \\p{XDigit}+\\n"));
	}

	@Test
	void plainRequestIsRefusedWhereTlsIsRequired() {
		try (TestServer plain = TestServer.start("""
				apachemod.locations: [{ path: /a, ssl.require: true }, { path: /c, ssl.verify-client: 'on' }]
				apachemod.header: ['always set A "%{HTTPS}s %{SSL_PROTOCOL}s"']
				""", Application.class)) {
			Reply reply = plain.get("/a", "X-Forwarded-Proto: https");
			assertThat(reply.status()).isEqualTo(403);
			assertThat(reply.header("A")).isEqualTo("off (null)");
			assertThat(plain.get("/b").status()).isEqualTo(200);
			assertThat(plain.get("/c").status()).isEqualTo(403);
		}
	}

	@Test
	void fakeLoginIsRefused() {
		assertThatThrownBy(() -> secure.load("SSLOptions +FakeBasicAuth")).hasMessageContaining("no FakeBasicAuth");
	}

	private static HttpResponse<Void> get(boolean withCertificate) throws Exception {
		KeyStore store = KeyStore.getInstance(TestCertificate.STORE.toFile(), TestCertificate.PASSWORD.toCharArray());
		KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
		keys.init(store, TestCertificate.PASSWORD.toCharArray());
		TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
		trust.init(store);
		SSLContext tls = SSLContext.getInstance("TLS");
		tls.init(withCertificate ? keys.getKeyManagers() : null, trust.getTrustManagers(), null);
		SSLParameters parameters = new SSLParameters(new String[] { "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256" },
				new String[] { "TLSv1.2" });
		parameters.setServerNames(List.of(new SNIHostName("shop.test")));
		return HttpClient.newBuilder()
			.version(HttpClient.Version.HTTP_1_1)
			.sslContext(tls)
			.sslParameters(parameters)
			.build()
			.send(HttpRequest.newBuilder(URI.create(secure.server().url("/a"))).build(),
					HttpResponse.BodyHandlers.discarding());
	}

	@RestController
	static class Application {

		@GetMapping({ "/a", "/b" })
		String page() {
			return "page";
		}

	}

}
