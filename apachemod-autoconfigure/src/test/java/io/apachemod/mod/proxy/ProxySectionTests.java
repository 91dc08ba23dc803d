package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** The expected answers are those of httpd 2.4, but where a test says otherwise. */
class ProxySectionTests {

	private static final Upstream upstream = new Upstream();

	private static ConfServer conf;

	@BeforeAll
	static void start(@TempDir Path root) {
		conf = ConfServer.start(Wire.HTTP_1_1, root, """
				apachemod.proxies:
				  - { url: "%s/by-url", require: [all denied] }
				  - { match: "/by-match$", require: [all denied] }
				""".formatted(upstream.url()));
	}

	@AfterAll
	static void stop() throws IOException {
		conf.close();
		upstream.close();
	}

	private static TestServer load(String lines) {
		upstream.reset();
		return conf.load(("ProxyPass /a UP/app~RewriteEngine On~RewriteRule ^/r/(.*) UP/$1 [P]~" + lines).replace("UP",
				upstream.url()));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Proxy *                  | /a/x         | 403
			Proxy *                  | /local       | 404
			Proxy proxy:*            | /a/x         | 403
			Proxy UP                 | /r/x         | 403
			Proxy UP/app/s           | /a/sec/x     | 403
			Proxy UP/app/            | /a           | 200
			Proxy http://*           | /a/x/y       | 403
			Proxy */app/sec          | /a/%73ec?q=1 | 403
			Proxy */app/sec          | /r/app/sec   | 403
			Proxy */app/sec          | /a/sec/x     | 200
			Proxy "UP/app/a b"       | /a/a%20b     | 403
			Proxy http://other       | /a/x         | 200
			ProxyMatch ^http.*sec$   | /a/sec       | 403
			ProxyMatch q=1           | /a/sec?q=1   | 200
			""")
	void sectionGoesByTheUpstreamsUrl(String section, String path, int status) {
		TestServer server = load("<" + section + ">~Require all denied~</" + section.split(" ", -1)[0] + ">");
		assertThat(server.get(path).status()).isEqualTo(status);
		assertThat(upstream.heads).hasSize((status == 200) ? 1 : 0);
	}

	/** httpd lets this through, and a Java upstream then drops the parameter. */
	@Test
	void pathParameterDoesNotSlipPast() {
		assertThat(load("<Proxy UP/app/sec/>~Order deny,allow~Deny from all~</Proxy>").get("/a/sec;x/y").status())
			.isEqualTo(403);
	}

	@Test
	void sectionsMergeInWrittenOrderAndBeforeLocations() {
		assertThat(load("""
				<Location />~Header append X-S location~</Location>
				<VirtualHost *>~<Proxy *>~Header append X-S virtual~</Proxy>~</VirtualHost>
				<ProxyMatch /app/(?<name>\\w+)>~Header append X-S %{MATCH_NAME}e~</ProxyMatch>
				<Proxy *>~Header append X-S all~<If "true">~Header append X-S if~</If>~</Proxy>
				""").get("/a/x").header("X-S")).isEqualTo("x, all, virtual, location, if");
		TestServer server = load(
				"<Location /a/open>~Require all granted~</Location>~<Proxy *>~Require all denied~</Proxy>");
		assertThat(List.of(server.get("/a/open").status(), server.get("/a/x").status())).containsExactly(200, 403);
	}

	@Test
	void settingsOfTheProxyHoldInASection() {
		load("<Proxy *>~ProxyPreserveHost On~AddDefaultCharset Off~Order deny,allow~Allow from all~</Proxy>")
			.get("/a/x", "Host: shop.example");
		assertThat(upstream.request()).contains("host: shop.example");
	}

	@Test
	void rewriteRulesInASectionSeeTheUpstreamsUrl() {
		TestServer server = load(
				"<Proxy *>~RewriteEngine On~RewriteRule ^/a/one - [F]~RewriteRule ^proxy:UP/app/two - [F]~</Proxy>");
		assertThat(List.of(server.get("/a/one").status(), server.get("/a/two").status())).containsExactly(200, 403);
	}

	@Test
	void sectionsForFilesDoNotHoldForWhatAFrontFilePassesOn() {
		String lines = "<Files *.secret>~Require all denied~</Files>";
		assertThat(load(lines).get("/a/x.secret").status()).isEqualTo(403);
		assertThat(load("ProxyApplication http://localhost:1~" + lines).get("/a/x.secret").status()).isEqualTo(200);
	}

	@Test
	void cacheDoesNotOpenWhatASectionCloses() {
		TestServer server = load("CacheEnable mem /~<Proxy *>~Require expr \"%{HTTP:X-Key} == 'a'\"~</Proxy>");
		upstream.sends("HTTP/1.1 200 OK~Cache-Control: max-age=60~Content-Length: 1~~a");
		assertThat(List.of(server.get("/a/c", "X-Key: a").status(), server.get("/a/c").status())).containsExactly(200,
				403);
	}

	@ParameterizedTest
	@CsvSource({ "/r/by-url/x, 403", "/r/by-match, 403", "/r/other, 200" })
	void propertiesHaveSectionsToo(String path, int status) {
		assertThat(load("").get(path).status()).isEqualTo(status);
	}

}
