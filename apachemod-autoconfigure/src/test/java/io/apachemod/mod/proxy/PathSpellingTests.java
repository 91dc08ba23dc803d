package io.apachemod.mod.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Doubled and encoded slashes, and the server's own name. The answers are those of httpd
 * 2.4, but where a comment says otherwise. No container is configured by hand.
 */
class PathSpellingTests {

	private static final String RULES = """
			~DocumentRoot www
			<Location /d/e>~Require all denied~</Location>
			<LocationMatch ^/m/n>~Require all denied~</LocationMatch>
			<LocationMatch ^/twice//>~Require all denied~</LocationMatch>
			<Location /n/own/part>~Header set X-A a~</Location>
			<If "%{REQUEST_URI} == '/if/x' && %{REQUEST_METHOD} == 'POST'">~Require all denied~</If>
			ProxyPass /p/x/y !
			ProxyPassMatch ^/p/q/r !
			ProxyPass /p UP/p
			ProxyPass /n/ UP/up/ nocanon
			ProxyPass /k/l UP/up nocanon
			ProxyPassMatch ^/pm/(.*) UP/up/$1 nocanon
			ProxyPassMatch ^/pg/([^/]*)/pub/(.*) UP/$1/in/$2 nocanon
			ProxyPassMatch ^/pn/ UP nocanon
			Redirect /old/x /new
			RewriteEngine On
			RewriteRule ^/r/(.*) UP/r/$1 [P]
			RewriteRule ^/g/(.*) /to/$1 [R]
			RewriteRule ^/f/x - [F]
			""";

	private static final Upstream upstream = new Upstream();

	private static ConfServer conf;

	private static String loaded = "";

	@BeforeAll
	static void start(@TempDir Path root) {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", Routes.class);
		conf.write("www/a/b", "file");
	}

	@AfterAll
	static void stop() throws IOException {
		conf.close();
		upstream.close();
	}

	/** Returns the body of a 200, the target of a redirect, or else the status. */
	private static String ask(String lines, String target, String host) throws IOException {
		if (!lines.equals(loaded)) {
			conf.load(lines.replace("UP", upstream.url()));
			loaded = lines;
		}
		try (RawClient client = new RawClient(conf.server())) {
			RawClient.Answer answer = client
				.send((target.contains(" ") ? "" : "GET ") + target + " HTTP/1.1\r\nHost: " + host + "\r\n\r\n")
				.read();
			return (answer.status() == 200) ? answer.body()
					: (answer.status() == 302) ? answer.head().replaceFirst("(?s).*\nlocation: (\\S+).*", "$1")
							: Integer.toString(answer.status());
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/n/a//b          | /up/a//b
			/n/a///b//?c//d  | /up/a///b//?c//d
			/n//a            | /up/a
			/k/l//a          | /up//a
			/pm/a//b%41      | /up/a//b%41
			/pn/a//b         | /pn/a//b
			/p/a//b          | /p/a/b
			/p/x//y          | app /p/x//y
			# httpd passes these on as they came, even out of the prefix or past a rule
			/n/../n/a//b     | /up/a/b
			/n/a/../b        | /up/b
			/n/own//part     | /up/own/part
			/pg//pub/pub/x   | /pub/in/x
			""")
	void noCanonPassesThePathAsItCame(String target, String expected) throws IOException {
		assertThat(ask(RULES, target, "a")).isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			On  | /app/a//b     | app /app/a/b
			On  | /d//e         | 403
			Off | /app/a//b     | app /app/a//b
			Off | POST /app//b  | app /app//b
			Off | /a//b         | file
			Off | /p/a//b       | /p/a//b
			Off | //p//a        | /p//a
			Off | /p/a//../b    | /p/a/b
			Off | /k//l/a//b    | /up/a//b
			Off | /r/a//b       | /r/a//b
			Off | /g/a//b       | http://a/to/a//b
			Off | /old//x//y    | http://a/new//y
			Off | /p/x//y       | app /p/x//y
			Off | /d//e         | 403
			Off | /d/;x/e       | 403
			Off | /twice//x     | 403
			Off | /if//x        | app /if//x
			# In httpd, these slip past their rules
			Off | /m//n         | 403
			Off | /f//x         | 403
			Off | POST /if//x   | 403
			Off | /p/q//r       | app /p/q//r
			""")
	void mergeSlashes(String value, String target, String expected) throws IOException {
		assertThat(ask("MergeSlashes " + value + RULES, target, "a")).isEqualTo(expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Off      | /app/a%2Fb        | 404
			Off      | /n/a%2fb          | 404
			Off      | /app/a?b%2Fc      | app /app/a
			On       | /a%2fb            | file
			On       | /app/a%2Fb        | app /app/a/b
			On       | POST /d%2Fe       | 403
			On       | /app/x%2F..%2F..%2Fd/e | 403
			On       | /p/a%2Fb          | /p/a/b
			On       | /p/a%2F..%2Fb     | /p/b
			On       | /p/x%2Fy          | app /p/x/y
			On       | /n/a%2Fb/%7e      | /up/a%2Fb/%7e
			On       | /k%2Fl/a/b        | /up/a/b
			On       | /r/a%2Fb          | /r/a/b
			NoDecode | /app/a%2Fb        | app /app/a%2Fb
			NoDecode | /p/a%2Fb          | /p/a%2Fb
			NoDecode | /n/a%2fb          | /up/a%2fb
			NoDecode | /r/a%2Fb          | /r/a%2Fb
			# httpd lets these pass
			NoDecode | /p/a%2F..%2Fb     | 403
			NoDecode | /d%2Fe            | 403
			NoDecode | POST /d%2Fe       | 403
			""")
	void allowEncodedSlashes(String value, String target, String expected) throws IOException {
		assertThat(ask("AllowEncodedSlashes " + value + RULES, target, "a")).isEqualTo(expected);
	}

	@Test
	void applicationGetsANoCanonPathAsItCame() throws IOException {
		String lines = "AllowEncodedSlashes NoDecode~ProxyApplication http://shop:8080~ProxyPass /out http://shop:8080/in nocanon";
		assertThat(ask(lines, "/out/a%2Fb//c", "a")).isEqualTo("app /in/a%2Fb//c");
		assertThat(ask(lines, "POST /out/a%2Fb//c", "a")).isEqualTo("app /in/a%2Fb//c");
	}

	@Test
	void cacheKeepsTheSpellingsOfANoCanonPathApart() throws IOException {
		String lines = "ProxyPass /n UP/up nocanon~CacheEnable mem /";
		upstream.does((peer) -> {
			String target = peer.head.split(" ", -1)[1];
			peer.send("HTTP/1.1 200 OK~Cache-Control: max-age=600~Content-Length: " + target.length() + "~~" + target);
		});
		try {
			for (String rest : List.of("/a//b", "/a/b", "/a//b", "/a/b")) {
				assertThat(ask(lines, "/n" + rest, "a")).isEqualTo("/up" + rest);
			}
		}
		finally {
			upstream.reset();
		}
	}

	@Test
	void doubledSlashReachesNothingThatAFrontFileLeavesOut() throws IOException {
		String lines = "MergeSlashes Off~ProxyApplication jk://shop~JkMount /app/* shop~JkUnMount /app/own/* shop";
		assertThat(ask(lines, "/app//other", "a")).isEqualTo("app /app//other");
		assertThat(ask(lines, "/app//own/x", "a")).isEqualTo("404");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			On  | Off | s.test         | c.test:81 | http://s.test
			On  | Off | s.test:8443    | c.test:81 | http://s.test:8443
			On  | Off | https://s.test | c.test:81 | https://s.test
			On  | On  | s.test:8443    | c.test:81 | http://s.test:PORT
			Off | Off | s.test:8443    | c.test:81 | http://c.test:81
			Off | Off | s.test:8443    | c.test:80 | http://c.test
			Off | Off | s.test:8443    | c.test    | http://c.test:8443
			Off | Off | https://s.test | c.test    | https://c.test
			Off | On  | s.test:8443    | c.test    | http://c.test:PORT
			DNS | Off | s.test:8443    | c.test:81 | http://LOCAL:81
			DNS | Off | s.test:8443    | c.test    | http://LOCAL:8443
			""")
	void useCanonicalName(String source, String physical, String name, String host, String origin) throws IOException {
		String lines = "UseCanonicalName %s~UseCanonicalPhysicalPort %s~ServerName %s~Redirect /o /n".formatted(source,
				physical, name);
		assertThat(ask(lines, "/o", host))
			.isEqualToIgnoringCase(origin.replace("PORT", Integer.toString(conf.server().port()))
				.replace("LOCAL", InetAddress.getByAddress(new byte[] { 127, 0, 0, 1 }).getCanonicalHostName()) + "/n");
	}

	@Test
	void canonicalNameHoldsOnlyWhereItIsSet() throws IOException {
		String lines = "ServerName s.test:8443~Redirect /o /n~<Location /in>~UseCanonicalName On~"
				+ "Redirect \"/%{SERVER_NAME}/%{SERVER_PORT}/%{HTTP_HOST}\"~</Location>";
		assertThat(ask(lines, "/o", "c.test")).isEqualTo("http://c.test/n");
		assertThat(ask(lines, "/in", "c.test")).isEqualTo("http://s.test:8443/s.test/8443/c.test");
	}

	@Test
	void propertiesSayTheSame() throws IOException {
		try (TestServer server = TestServer.start("""
				apachemod:
				  merge-slashes: off
				  allow-encoded-slashes: on
				  use-canonical-name: on
				  server-name: s.test:8443
				  redirect: [/o /n]
				"""); RawClient client = new RawClient(server)) {
			assertThat(client.get("/o/a%2Fb//c").read().head()).contains("location: http://s.test:8443/n/a/b//c");
		}
	}

	@RestController
	static class Routes {

		@RequestMapping("/**")
		String any(ServerWebExchange exchange) {
			return "app " + exchange.getRequest().getURI().getRawPath();
		}

	}

}
