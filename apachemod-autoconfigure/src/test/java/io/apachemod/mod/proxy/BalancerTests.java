package io.apachemod.mod.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.engine.Inspector;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** The orders in which members answer are those of httpd 2.4. */
@ExtendWith(OutputCaptureExtension.class)
class BalancerTests {

	private static final Upstream a = new Upstream();

	private static final Upstream b = new Upstream();

	private static final Upstream c = new Upstream();

	/** Bound but not listening, so that nobody else can have the port. */
	private static final Socket dead = new Socket();

	private static ConfServer conf;

	@BeforeAll
	static void start(@TempDir Path root) throws IOException {
		dead.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
		conf = ConfServer.start(Wire.HTTP_1_1, root,
				urls("""
						apachemod.proxy:
						  pass: ["/yaml balancer://yaml"]
						  balancer-member: ["balancer://yaml $a", { balancer: "balancer://yaml", url: "$b", parameters: [route=b] }]
						  set: ["balancer://yaml stickysession=S"]
						"""),
				App.class);
	}

	@AfterAll
	static void stop() throws IOException {
		conf.close();
		for (Upstream upstream : List.of(a, b, c)) {
			upstream.close();
		}
		dead.close();
	}

	@BeforeEach
	void reset() {
		Map.of(a, "a", b, "b", c, "c").forEach((upstream, name) -> {
			upstream.reset();
			upstream.does((peer) -> peer.reply(name + peer.body()));
		});
	}

	private static String urls(String text) {
		return text.replace("$a", a.url())
			.replace("$b", b.url())
			.replace("$c", c.url())
			.replace("$dead", "http://127.0.0.1:" + dead.getLocalPort());
	}

	private static TestServer load(String parameters, String members) {
		return conf.load(urls("ProxyPass /p balancer://pool/x~<Proxy balancer://pool " + parameters
				+ ">~BalancerMember " + members.replace(";", "~BalancerMember ") + "~</Proxy>"));
	}

	private static String answers(int count, String path, String... headers) {
		return IntStream.range(0, count)
			.mapToObj((i) -> conf.server().get(path, headers))
			.map((reply) -> (reply.status() == 200) ? reply.text() : "[" + reply.status() + "]")
			.collect(Collectors.joining());
	}

	private static Map<String, Object> figures(String member) {
		return Map.copyOf(conf.server().bean(Inspector.class).figures().get(urls("balancer://pool " + member)));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			                    | $a;$b;$c                                        | abcabc
			                    | $a loadfactor=2;$b                              | abaaba
			lbmethod=bybusyness | $a;$b status=+D                                 | aaaaaa
			                    | $dead;$a;$b                                     | ababab
			                    | $a;$b status=+H                                 | aaaaaa
			                    | $dead;$b status=+H;$c lbset=1                   | bbbbbb
			                    | $dead;$a status=+H lbset=1;$b lbset=1;$c lbset=2 | bbbbbb
			                    | $a;$b status=D;$c status=+R                     | acacac
			                    | $a status=+N;$b                                 | bbbbbb
			maxattempts=0       | $dead;$a                                        | [503]aaaaa
			                    | $dead;$a status=+D                              | [503][503][503][503][503][503]
			""")
	void membersTakeTurns(String parameters, String members, String order) {
		load(Objects.toString(parameters, ""), members);
		assertThat(answers(6, "/p")).isEqualTo(order);
	}

	@Test
	void busyMemberIsPassedOver() {
		TestServer server = load("lbmethod=bybusyness", "$a;$b");
		a.sends("HTTP/1.1 200 OK~Transfer-Encoding: chunked~~1~a~");
		try (Reply stream = server.call("GET", "/p").open()) {
			for (int i = 0; i < 3; i++) {
				assertThat(server.get("/p").text()).isEqualTo("b");
				Eventually.holds(() -> assertThat(figures("$b")).containsEntry("busy", 0));
			}
			assertThat(figures("$a")).containsEntry("busy", 1);
		}
		Eventually.holds(() -> assertThat(figures("$a")).containsEntry("busy", 0));
	}

	@Test
	void memberWithLessTrafficIsPreferred() {
		load("lbmethod=bytraffic", "$a;$b");
		a.does((peer) -> peer.reply("AAA"));
		assertThat(answers(4, "/p")).isEqualTo("AAAbbb");
	}

	@Test
	void failedMemberIsLeftOutForItsRetryAndShowsSo() {
		TestServer server = load("", "$dead retry=30;$a");
		assertThat(server.call("POST", "/p").body(Flux.just("body".getBytes(StandardCharsets.UTF_8))).send().text())
			.isEqualTo("abody");
		App.clock.advanceSeconds(29);
		assertThat(answers(4, "/p")).isEqualTo("aaaa");
		assertThat(figures("$dead")).containsEntry("state", "failed").containsEntry("failures", 1L);
		MeterRegistry meters = server.bean(MeterRegistry.class);
		Gauge up = meters.get("apachemod.proxy.member.up")
			.tags("balancer", "balancer://pool", "member", urls("$dead"))
			.gauge();
		assertThat(up.value()).isZero();
		assertThat(meters.get("apachemod.proxy.member.requests")
			.tags("balancer", "balancer://pool", "member", a.url())
			.functionCounter()
			.count()).isEqualTo(5);
		App.clock.advanceSeconds(1);
		assertThat(up.value()).isOne();
		assertThat(answers(4, "/p")).isEqualTo("aaaa");
		assertThat(figures("$dead")).containsEntry("failures", 2L);
		conf.load("");
		assertThat(meters.find("apachemod.proxy.member.up").tags("balancer", "balancer://pool").meters()).isEmpty();
	}

	@Test
	void statusOrSilenceCanLeaveAMemberOut() {
		a.sends("HTTP/1.1 500 X~Content-Length: 0~~");
		b.sends("");
		load("failonstatus=500,503 failontimeout=On", "$a;$b timeout=200ms;$c");
		assertThat(answers(5, "/p")).isEqualTo("[500][504]ccc");
		load("failonstatus=500", "$a");
		assertThat(answers(2, "/p")).isEqualTo("[500][500]");
		load("failonstatus=500 forcerecovery=Off", "$a");
		assertThat(answers(2, "/p")).isEqualTo("[500][503]");
	}

	@Test
	void requestThatAMemberHasGotGoesToNoOther() {
		a.sendsAndCloses("");
		assertThat(load("", "$a;$b").call("POST", "/p").body(new byte[1]).send().status()).isEqualTo(502);
		assertThat(b.heads).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/p              | k=v; S=x.two | bbb
			/p/q;s=x.two    | S=x.one      | bbb
			/p?s=x.two&z=1  | k=v          | bbb
			/p?S=x.two      | aS=x.two     | aba
			/p              | S=two        | aba
			/p              | S=x.unknown  | aba
			/p              | S=x.drained  | ccc
			""")
	void sessionStaysWithItsRoute(String path, String cookie, String order) {
		load("stickysession=S|s", "$a route=one;$b route=two;$c route=drained status=+N");
		assertThat(answers(3, path, "Cookie: " + cookie)).isEqualTo(order);
	}

	@Test
	void sessionOfAFailedMemberMovesUnlessThatIsForbidden() {
		load("stickysession=S", "$dead route=one;$a");
		assertThat(answers(2, "/p", "Cookie: S=.one")).isEqualTo("aa");
		load("stickysession=S nofailover=On", "$dead route=one redirect=two;$a;$b route=two");
		assertThat(answers(2, "/p", "Cookie: S=.one")).isEqualTo("bb");
		load("stickysession=S nofailover=On", "$dead route=one;$a");
		assertThat(answers(2, "/p", "Cookie: S=.one") + answers(1, "/p")).isEqualTo("[503][503]a");
	}

	@Test
	void variablesLetTheFileSetItsOwnCookie() {
		TestServer server = conf.load(urls("""
				Header add Set-Cookie "R=.%{BALANCER_WORKER_ROUTE}e" env=BALANCER_ROUTE_CHANGED
				BalancerMember balancer://pool $a route=1
				BalancerMember balancer://pool $b route=2
				<Location /p>~ProxyPass balancer://pool stickysession=R~</Location>
				"""));
		assertThat(server.get("/p").header("Set-Cookie")).isEqualTo("R=.1");
		assertThat(server.get("/p", "Cookie: R=.1").header("Set-Cookie")).isNull();
	}

	@Test
	void pathsAreMappedBothWaysAndRulesCanNameABalancer() {
		TestServer server = conf.load(urls("""
				<Proxy "balancer://pool/">~BalancerMember $b/n status=D~BalancerMember $a/m~</Proxy>
				RewriteEngine On
				RewriteRule ^/r/(.*) balancer://pool/x/$1 [P]
				ProxyPassReverse /r balancer://pool/x
				ProxyPass /none balancer://none
				"""));
		a.sends("HTTP/1.1 302 X~Location: " + a.url() + "/m/x/next~Content-Length: 0~~");
		assertThat(server.get("/r/y?q=1").header("Location")).isEqualTo(server.url("/r/next"));
		assertThat(a.request()).contains("get /m/x/y?q=1 http/1.1");
		assertThat(server.get("/none").status()).isEqualTo(503);
	}

	@Test
	void balancerThatIsTheApplicationKeepsItsMembersPath(CapturedOutput output) {
		TestServer server = conf
			.load("""
					ProxyApplication balancer://app
					<Proxy balancer://app>~BalancerMember http://one:8080/m route=1~BalancerMember http://two:8080/m route=2~</Proxy>
					ProxyPass /p balancer://app/x stickysession=JSESSIONID
					ProxyPassReverse /p balancer://app/x
					""");
		assertThat(server.get("/p/moved").header("Location")).isEqualTo(server.url("/p/next"));
		assertThat(server.bean(Inspector.class).figures().keySet())
			.noneMatch((name) -> name.startsWith("balancer://app"));
		assertThat(output).contains("route= for balancer://app", "stickysession= for balancer://app/x");
	}

	@Test
	void virtualHostsHaveTheirOwnAndMayRefuseToInherit() {
		conf.load(urls("""
				ProxyPass /main $c
				BalancerMember balancer://pool $a
				<VirtualHost *>~ServerName one~ProxyPass /p balancer://pool~</VirtualHost>
				<VirtualHost *>~ServerName two~ProxyPass /p balancer://pool~BalancerInherit Off~ProxyPassInherit Off
				BalancerMember balancer://pool $b~</VirtualHost>
				"""));
		assertThat(answers(2, "/p", "Host: one") + answers(1, "/main", "Host: one")).isEqualTo("aac");
		assertThat(answers(2, "/p", "Host: two") + answers(1, "/main", "Host: two")).isEqualTo("bb[404]");
	}

	@Test
	void propertiesMakeABalancerToo() {
		conf.load("");
		assertThat(answers(2, "/yaml") + answers(2, "/yaml", "Cookie: S=.b")).isEqualTo("abbb");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			BalancerMember $a                                       | <Proxy balancer://name>
			BalancerMember balancer://p ajp://localhost             | add balancer://p to
			BalancerMember balancer://p $a loadfactor=0             | from 1 to 100
			ProxyApplication $a~BalancerMember balancer://p $a      | add balancer://p to
			ProxySet balancer://p lbmethod=heartbeat                | bybusyness
			ProxyPass / balancer://p/ max=3                         | on each BalancerMember
			<Proxy *>~ProxySet max=3~</Proxy>                       | URL of one upstream
			ProxyErrorOverride On 302                               | from 400
			ProxyRemote * $a                                        | forward proxy
			""")
	void badLineIsRefusedWithItsRemedy(String lines, String remedy) {
		assertThatThrownBy(() -> conf.load(urls(lines))).hasMessageContaining(remedy);
	}

	@Test
	void everyParameterAndLineOfHttpdLoads() {
		conf.load(
				urls("""
						ProxyPass /w $c nocanon interpolate noquery mapping=servlet min=0 max=9 smax=5 acquire=3000 connectiontimeout=500ms \
						disablereuse=off enablereuse=On flushpackets=auto flushwait=5 iobuffersize=8192 responsefieldsize=9000 keepalive=On \
						lbset=0 ping=1 receivebuffersize=0 redirect=r retry=0 route=r status=-D timeout=1mi ttl=120 flusher=flush secret=s \
						upgrade=websocket addressttl=60 loadfactor=1.5
						ProxyPassReverse /w $c interpolate
						ProxyPass /p balancer://pool lbmethod=byrequests maxattempts=1 nofailover=Off stickysession=S stickysessionsep=Off \
						scolonpathdelim=On timeout=1 failonstatus=500 failontimeout=Off nonce=None growth=5 forcerecovery=On
						ProxyIOBufferSize 65536~ProxyReceiveBufferSize 0~ProxyBadHeader Ignore~Proxy100Continue Off~ProxyStatus On
						ProxyPassInterpolateEnv On~BalancerGrowth 5~BalancerPersist On~SSLProxyEngine On~SSLProxyVerify none
						<IfModule proxy_balancer_module>~<IfModule mod_lbmethod_bybusyness.c>~<IfModule slotmem_shm_module>
						BalancerMember balancer://pool $a hcmethod=GET hcinterval=5
						</IfModule>~</IfModule>~</IfModule>
						"""));
		assertThat(answers(1, "/w") + answers(1, "/p")).isEqualTo("ca");
	}

	@Test
	void refusedConnectionGetsItsErrorDocument() {
		conf.write("site/down.html", "down");
		Reply reply = conf.load(urls("DocumentRoot ${ROOT}/site~ErrorDocument 503 /down.html~ProxyPass /p $dead"))
			.get("/p");
		assertThat(reply.status() + " " + reply.text()).isEqualTo("503 down");
	}

	@RestController
	static class App {

		static final TestClock clock = new TestClock();

		@GetMapping("/m/x/moved")
		ResponseEntity<Void> moved(@RequestHeader("Host") String host) {
			return ResponseEntity.status(302).header("Location", "http://" + host + "/m/x/next").build();
		}

		@Bean
		Clock clock() {
			return clock;
		}

	}

}
