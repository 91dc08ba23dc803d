package io.apachemod.mod.proxy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.context.annotation.Bean;
import org.springframework.web.server.WebFilter;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.AnyPath;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** Which URL the upstream is asked for. */
class ProxyRulesTests {

	private static final Upstream upstream = new Upstream();

	private static final Queue<String> routes = new ConcurrentLinkedQueue<>();

	private static TestServer server;

	@BeforeAll
	static void start(@TempDir Path root) throws IOException {
		Files.createDirectories(root.resolve("www/a"));
		Files.createDirectories(root.resolve("www/ht"));
		for (String file : List.of("a/file.txt", "a/no", "ht/file.txt")) {
			Files.writeString(root.resolve("www/" + file), "file");
		}
		Files.writeString(root.resolve("www/ht/.htaccess"),
				"RewriteEngine On\nRewriteRule ^(.*)$ " + upstream.url() + "/in/$1 [P]");
		Files.writeString(root.resolve("hosts.txt"), "one " + upstream.url().substring(7));
		Path conf = Files.writeString(root.resolve("httpd.conf"),
				"""
						DocumentRoot www
						<Directory ROOT/www>
						  AllowOverride FileInfo
						</Directory>
						AddHandler type-map .var
						ProxyRequests Off
						<IfModule mod_proxy_http.c>
						  ProxyPass /a/no !
						  ProxyPass /a UP/in retry=0
						</IfModule>
						ProxyPass /t/ UP/in
						ProxyPass /bare/ UP
						ProxyPass /n UP/in nocanon
						ProxyPass /l/srv UP/srv
						ProxyPass /named NAMED
						ProxyPassMatch ^/m/(.*)$ UP/in/$1
						ProxyPassMatch ^/mn/(.*)$ UP/in/$1 nocanon
						ProxyPassMatch \\.jsp$ UP/in
						ProxyPassReverse /a UP/in
						ProxyPassReverseCookiePath /in /a
						ProxyPassReverseCookieDomain back.example front.example
						<Location /l>
						  ProxyPass UP/loc
						  ProxyPassReverse /loc
						  ProxyPreserveHost On
						  ProxyAddHeaders Off
						</Location>
						<Location /l/deep>
						  ProxyPass !
						</Location>
						<LocationMatch ^/lm/(.*)>
						  ProxyPassMatch UP/in/$1
						</LocationMatch>
						<Location /a/private>
						  Require all denied
						  ErrorDocument 403 /t/sorry
						</Location>
						<Location /fall>
						  FallbackResource /a/front
						</Location>
						RewriteEngine On
						RewriteMap hosts txt:hosts.txt
						RewriteMap lower int:tolower
						RewriteRule ^/r/(.*) UP/in/$1 [P]
						RewriteRule ^/rne/(.*) UP/in/$1 [P,NE]
						RewriteRule ^/rq/(.*) UP/in?k=$1 [P,QSA]
						RewriteRule ^/rd/(.*) UP/in/$1? [P]
						RewriteRule ^/pt/(.*) /a/$1 [PT]
						RewriteRule ^/glued(.*) UP$1 [P]
						RewriteRule ^/map/(.*) http://${hosts:$1}/in [P]
						RewriteRule ^/default/(.*) http://${hosts:$1|$1}/in [P]
						RewriteRule ^/echo/(.*) http://${lower:$1}/in [P]
						RewriteRule ^/handler/ - [H=%{HTTP:X-Handler}]
						""".replace("UP", upstream.url())
					.replace("NAMED", upstream.url().replace("127.0.0.1", "localhost"))
					.replace("ROOT", root.toString()));
		server = TestServer.start("apachemod.config-file: " + conf, Modules.class, AnyPath.class);
	}

	@BeforeEach
	void reset() {
		upstream.reset();
		routes.clear();
	}

	@AfterAll
	static void stop() throws IOException {
		server.close();
		upstream.close();
	}

	private static String get(String target, String... headers) throws IOException {
		return server.raw("GET " + target + " HTTP/1.1\r\nHost: front.example\r\nConnection: close\r\n"
				+ Stream.of(headers).map((header) -> header + "\r\n").collect(Collectors.joining()) + "\r\n");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/a                        | /in
			/a/                       | /in/
			/a/file.txt               | /in/file.txt
			/a/x.var                  | /in/x.var
			/a/%41%20;x=1/%3f?q=%41+b | /in/A%20;x=1/%3F?q=%41+b
			/a/%C3%A9%FF%0A%252F      | /in/%C3%A9%FF%0A%252F
			/a/é                      | /in/%E9
			//a;p//x/./y/%2e%2e/z     | /in/x/z
			/n/%41%2Fb                | /in/%41%2Fb
			/t/ternal                 | /in/ternal
			/bare/                    | /
			/bare/@other.example/     | /@other.example/
			/named/x                  | /x
			/m/a%20b%3F%3B%23$1?z     | /in/a%20b%3F%3B%23$1?z
			/mn/%41%2Fb               | /in/%41%2Fb
			/d/x.jsp                  | /in/d/x.jsp
			/l/srv/x                  | /loc/srv/x
			/lm/x                     | /in/x
			/fall/x                   | /in/front
			/pt/x                     | /in/x
			/r/a%20b%25%0A%3B?q       | /in/a%20b%25%0A%3B?q
			/rne/a%2541%23%0D%0A      | /in/a%41%23%0d%0a
			/rq/a?b=%20               | /in?k=a&b=%20
			/rd/a?b                   | /in/a
			/glued/x                  | /x
			/map/one                  | /in
			/ht/file.txt?y            | /in/file.txt?y
			""")
	void pathIsMapped(String target, String expected) throws IOException {
		if (target.contains("%FF") || target.contains("é")) {
			WebStack.assume("A container refuses a path that is not UTF-8", WebStack.NETTY);
		}
		assertThat(get(target)).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n" + expected);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/ab                  | 404
			/a/no                | 200
			/l/deep/x            | 404
			/a/../x              | 404
			/a/..;p/x            | 404
			/a/x%2Fy             | 404
			/a/..%2Fx            | 403
			/a/..%5Cx            | 403
			/a/..%3B/x           | 403
			/a/%252e%252e/x      | 403
			/n/%2e%2e%2fx        | 403
			/m/x%252Fy           | 404
			/mn/..%2Fx           | 403
			/r/..%5Cx            | 403
			/r/a%3Fb             | 403
			/rne/%252e%252e/x    | 403
			/rq/a%20b            | 403
			/glued0/x            | 403
			/glued@HOST/x        | 403
			/map/HOST            | 403
			/default/HOST        | 403
			/echo/HOST           | 403
			/handler/            | 403
			http://HOST/x        | 404
			/a/moved-by-a-hook   | 404
			/a/moved-by-a-filter | 404
			""")
	void upstreamIsNotAsked(String target, int status) throws IOException {
		if (target.startsWith("http:")) {
			WebStack.assume("A container refuses a target whose host is not the Host header's", WebStack.NETTY);
		}
		assertThat(get(target.replace("HOST", upstream.url().substring(7)), "X-Handler: proxy:" + upstream.url()))
			.startsWith("HTTP/1.1 " + status);
		assertThat(upstream.heads).isEmpty();
	}

	@Test
	void accessRulesHoldAndAnErrorDocumentMayBeProxied() {
		Reply reply = server.call("POST", "/a/private").body(Bodies.bytes(10)).send();
		assertThat(reply.status()).isEqualTo(403);
		assertThat(upstream.request()).contains("get /in/sorry http/1.1")
			.noneMatch((line) -> line.startsWith("content-length"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					/a | Location: UP/in/x?y                                   | Location: http://front.example/a/x?y
					/a | Content-Location: UP/in?y                             | Content-Location: http://front.example/a?y
					/a | Location: UP/inner                                    | Location: UP/inner
					/a | Location: /in/x                                       | Location: /in/x
					/l | Location: /loc/x                                      | Location: http://front.example/l/x
					/a | Set-Cookie: path=/in; Path=/in/x; domain=Back.example | Set-Cookie: path=/in; Path=/a; domain=front.example
					""")
	void responseHeadersAreMappedBack(String target, String sent, String expected) throws IOException {
		upstream.sends("HTTP/1.1 302 Found~" + sent.replace("UP", upstream.url()) + "~Content-Length: 0~~");
		assertThat(get(target).lines()).contains(expected.replace("UP", upstream.url()));
	}

	@Test
	void hostCanBePreservedAndForwardedHeadersLeftOut() throws IOException {
		get("/l");
		assertThat(upstream.request()).containsExactly("get /loc http/1.1", "host: front.example");
	}

	@Test
	void routeIsTheRulesPath() throws IOException {
		get("/a/x/y");
		Eventually.holds(() -> assertThat(routes).contains("/a/x/y /a/**"));
	}

	static class Modules {

		@Bean
		FixupsHook moveInAHook() {
			return (request) -> {
				if (request.path().equals("/a/moved-by-a-hook")) {
					request.path("/elsewhere");
				}
				return Outcome.DECLINED;
			};
		}

		@Bean
		WebFilter moveInAFilter() {
			return (exchange, chain) -> exchange.getRequest().getPath().value().equals("/a/moved-by-a-filter")
					? chain.filter(exchange.mutate().request((request) -> request.path("/elsewhere")).build())
					: chain.filter(exchange);
		}

		@Bean
		LogTransactionHook noteRoute() {
			return (request) -> {
				routes.add(request.path() + " " + request.route());
				return Outcome.DECLINED;
			};
		}

	}

}
