package io.apachemod.mod.autoindex;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.AnyPath;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class ListingTests {

	private static final List<String> ODD = List.of("\"'><img src=x>&amp;", "100%25", "a\nb", "a#b", "a;b", "a?b",
			"a\\b", "javascript:x", "é日本", "\u202etxt.exe");

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		create("<odd>", ODD);
		create("plain", List.of("a.txt", "b.tmp", ".htpasswd", ".HTaccess", "a%2Fb", "secret.txt"));
		create("off", List.of("a.txt"));
		create("full", List.of("a", "b"));
		create("full/over", List.of("a", "b", "c", "d"));
		create("moved/sub", List.of("index.html"));
		create("moved/faulty", List.of());
		server = TestServer.start("""
				apachemod:
				  document-root: '%s'
				  options: +Indexes
				  index-ignore: ["*.tmp"]
				  cache.enable: [mem /]
				  locations:
				    - { path: /off, options: -Indexes }
				    - { path: /full, index-max-entries: 3 }
				    - { path: /moved, directory-index-redirect: on }
				    - { path: /moved/faulty, auth.type: basic }
				""".formatted(root), AnyPath.class, Routes.class);
	}

	private static void create(String directory, List<String> names) throws IOException {
		Path parent = Files.createDirectories(root.resolve(directory));
		for (String name : names) {
			Files.writeString(parent.resolve(name), name);
		}
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static List<String> links(Reply reply) {
		assertThat(reply.status()).isEqualTo(200);
		return Pattern.compile("href=\"([^\"]*)\"")
			.matcher(reply.text())
			.results()
			.map((link) -> link.group(1))
			.toList();
	}

	@Test
	void everyNameIsEscapedAndItsLinkLeadsToIt() {
		Reply reply = server.get("/%3Codd%3E/");
		assertThat(reply.text()).doesNotContain("<img", "<odd>", "a\nb", "\u202e")
			.contains("&lt;odd&gt;", "&amp;amp;", "é日本");
		assertThat(links(reply).stream().skip(1)).allMatch((link) -> link.matches("[\\w%.]+"))
			.map((link) -> server.get("/%3Codd%3E/" + link).text())
			.containsExactlyElementsOf(ODD.stream().sorted().toList());
	}

	@Test
	void leavesOutWhatIsHiddenIgnoredOrOutOfReach() {
		Reply reply = server.get("/plain/");
		assertThat(links(reply)).containsExactly("../", "a.txt", "secret.txt");
		assertThat(reply.header("Cache-Control")).isEqualTo("private");
	}

	@Test
	void headHasNoBody() {
		Reply reply = server.call("HEAD", "/plain/").send();
		// Jetty has its own spelling of the types that it knows
		assertThat(reply.header("Content-Type")).isEqualToIgnoringWhitespace("text/html; charset=utf-8");
		assertThat(reply.bytes()).isEmpty();
	}

	@Test
	void applicationGetsWhatIsNotListed() {
		assertThat(server.get("/off/").text()).isEqualTo("application");
		assertThat(server.call("POST", "/plain/").send().text()).isEqualTo("application");
	}

	@Test
	void redirectToAnIndexIsNoRefusalButFailingRulesAre(CapturedOutput output) {
		assertThat(links(server.get("/moved/"))).containsExactly("../", "sub/");
		assertThat(output).contains("leaves out faulty/");
	}

	@Test
	void directoryOverTheLimitIsRefusedAloud(CapturedOutput output) {
		assertThat(links(server.get("/full/"))).containsExactly("../", "a", "b", "over/");
		Reply reply = server.get("/full/over/");
		assertThat(reply.status()).isEqualTo(403);
		assertThat(reply.text()).contains("too many entries");
		assertThat(output).contains("apachemod.index-max-entries");
	}

	@Test
	void directoryAtTheDefaultLimitIsListedWhole() throws IOException {
		Path big = Files.createDirectory(root.resolve("big"));
		for (int i = 0; i < 10_000; i++) {
			Files.createFile(big.resolve(i + ".txt"));
		}
		assertThat(links(server.get("/big/", "Accept-Encoding: gzip"))).hasSize(10_001);
	}

	@Test
	void springSecurityDecidesWhatIsShown() {
		try (TestServer secured = TestServer.start("""
				spring.autoconfigure.exclude: org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration
				spring.security.user: { name: ann, password: pw }
				apachemod: { document-root: '%s', options: +Indexes }
				""".formatted(root), Secured.class)) {
			assertThat(links(secured.get("/plain/"))).contains("a.txt").doesNotContain("secret.txt");
			assertThat(links(secured.get("/plain/", "Authorization: Basic YW5uOnB3"))).contains("a.txt", "secret.txt");
		}
	}

	@Test
	void onlyWhatHasNoEffectIsNamedAtStartUp(@TempDir Path conf, CapturedOutput output) throws IOException {
		Path file = Files.writeString(conf.resolve("httpd.conf"), """
				Options Indexes MultiViews ExecCGI
				<IfModule mod_negotiation.c>
					<IfModule autoindex_module>
						IndexOptions FancyIndexing
						AddIcon /icons/text.gif .txt
					</IfModule>
				</IfModule>
				""");
		TestServer.start("apachemod.config-file: '" + file + "'").close();
		assertThat(output).contains("no effect in apachemod: Options EXEC_CGI, IndexOptions, AddIcon");
	}

	@RestController
	static class Routes {

		@RequestMapping("/**")
		String any() {
			return "application";
		}

	}

	static class Secured {

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		SecurityFilterChain chainOnMvc(HttpSecurity http) {
			return http
				.authorizeHttpRequests(
						(rules) -> rules.requestMatchers("/*/secret.txt").authenticated().anyRequest().permitAll())
				.httpBasic(Customizer.withDefaults())
				.build();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			return http
				.authorizeExchange(
						(rules) -> rules.pathMatchers("/*/secret.txt").authenticated().anyExchange().permitAll())
				.httpBasic(Customizer.withDefaults())
				.build();
		}

	}

}
