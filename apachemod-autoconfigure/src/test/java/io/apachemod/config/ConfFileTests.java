package io.apachemod.config;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.engine.Reloader;
import io.apachemod.request.Request;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

@ExtendWith(OutputCaptureExtension.class)
class ConfFileTests {

	private static final Setting<List<String>> MENUS = Setting
		.containers("menu",
				(menu) -> menu.expect(1, 1, "name").get(0) + menu.children().stream().map(Directive::raw).toList())
		.directive("Menu");

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		Path file = Files.writeString(root.resolve("httpd.conf"), "");
		server = TestServer.start("""
				apachemod:
				  config-file: '%s'
				  menu: ["<Menu yaml>\\nDish rice\\n</Menu>"]
				""".formatted(file), App.class);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static void load(byte[] content) throws IOException {
		Files.write(root.resolve("httpd.conf"), content);
		server.bean(Reloader.class).reload();
	}

	private static void load(String content) throws IOException {
		load(content.replace("~", "\n").getBytes(StandardCharsets.UTF_8));
	}

	@ParameterizedTest
	@CsvSource({ "UTF-8,false,LF", "UTF-8,true,CRLF", "UTF-8,false,CR", "ISO-8859-1,false,CRLF", "UTF-16LE,true,CRLF",
			"UTF-16BE,true,LF", "UTF-16LE,false,LF", "UTF-32LE,true,LF" })
	void filesReadAlikeHoweverTheyAreSaved(Charset charset, boolean mark, String ending) throws IOException {
		String text = "# café\n<menu\t\"à la carte\">\n\tDish \\\nsoup\n</MENU>".replace("\n",
				ending.replace("CR", "\r").replace("LF", "\n"));
		load(((mark ? "\uFEFF" : "") + text).getBytes(charset));
		assertThat(server.get("/").text()).isEqualTo("[à la carte[soup], yaml[rice]]");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			~RewriteEngin On                                         | 2 | nearest is 'RewriteEngine'
			Require\u00a0all denied                                  | 1 | no-break space
			<Locaton /a>~</Locaton>                                  | 1 | nearest is 'Location'
			<Location /a>~DocumentRoot .~</Location>                 | 2 | Put it at the top level or in a virtual host
			<Location /a>~<Location /b>~</Location>~</Location>      | 2 | cannot stand in a location
			AllowOverride All                                        | 1 | Put it in a directory
			<Location /a>                                            | 1 | never closed
			<Location /a>~</Files>                                   | 2 | Expected </Location>
			<Else>~</Else>                                           | 1 | must follow an If
			<If "%{HTTP_HOTS} == 'a'">~</If>                         | 1 | nearest is 'HTTP_HOST'
			<If "-R '10.0.0.0/33'">~</If>                            | 1 | no range of IP addresses
			<Directory ${NO_SUCH_VARIABLE}>~</Directory>             | 1 | has no value
			Include none/*.conf                                      | 1 | Use IncludeOptional
			Include httpd.conf                                       | 1 | include itself
			<IfModule mod_authnz_ldap.c>~Deny from all~</IfModule>   | 2 | may restrict access
			SSLVerifyClient require                                  | 1 | cannot enforce
			<IfModule mod_nss.c>~NSSVerifyClient require~</IfModule> | 2 | may restrict access
			RPAFenable On                                            | 1 | Write RemoteIPHeader
			SetOutputFilter INFLATE;proxy-html                       | 1 | a filter of httpd
			RewriteRule a b [L, R]                                   | 1 | no spaces
			RewriteEngine On~RewriteRule a ${none:b}                 | 2 | no map 'none'
			Header set A %z                                          | 1 | no format
			ExpiresDefault "access plus 1 eon"                       | 1 | no expiry
			CustomLog slf4j combind                                  | 1 | nearest is 'combined'
			php_value memory_limit 1G                                | 1 | runs no scripts
			Options Indexes +FollowSymLinks                          | 1 | before every option
			""")
	void wrongFileIsRefusedWithItsLine(String content, int line, String remedy) {
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> load(content))
			.withMessageContainingAll("httpd.conf, line " + line + ")", remedy);
	}

	@Test
	void processDirectivesAreSkippedInOneMessage(CapturedOutput output) throws IOException {
		load("Listen 80~ProxyStatus On~LoadModule a b~User ${NO_SUCH_VARIABLE}~<IfModule mod_ssl.c>~SSLEngine on~</IfModule>~<IfModule mod_php.c>~php_flag a b~</IfModule>");
		assertThat(output.getAll().lines()).filteredOn((line) -> line.contains("Listen"))
			.singleElement()
			.asString()
			.contains("Listen (see server.address, server.port)", "LoadModule", "User",
					"SSLEngine (see server.ssl.enabled)", "<IfModule mod_php.c>");
	}

	@Test
	void virtualHostForTheSchemesPortAnswersOnAnyPort() throws IOException {
		load("<VirtualHost *:443>~ServerName a.test~Header set X-Host tls~</VirtualHost>~<VirtualHost *:80>~ServerName a.test~Header set X-Host plain~</VirtualHost>");
		assertThat(server.get("/", "Host: a.test:443").header("X-Host")).isEqualTo("plain");
	}

	@Test
	void thousandLocationsAndRulesLoad() throws IOException {
		load("RewriteEngine On~" + IntStream.range(0, 1000)
			.mapToObj("RewriteRule ^/r%1$d$ /l%1$d [L]~<Location /l%1$d>~Header set X-N %1$d~</Location>~"::formatted)
			.collect(Collectors.joining()));
		assertThat(server.get("/r999").header("X-N")).isEqualTo("999");
	}

	@Test
	void fileOnTheClassPathIncludesItsNeighbours() {
		try (TestServer other = TestServer.start("apachemod.config-file: classpath:conf/httpd.conf", App.class)) {
			assertThat(other.get("/").text()).isEqualTo("[included[]]");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = ' ', textBlock = """
			^(?P<a_b>x)(?P=a_b)$ xx true
			^[[:digit:][:upper:]]+$ 1A true
			^[^[:alpha:]]$ a false
			^[][&&]+$ ][& true
			^a{$ a{ true
			^a(?#note)b{1,2}$ abb true
			^caf\\xC3\\xA9$ café true
			""")
	void pcreSpellingsWork(String pattern, String text, boolean matches) {
		assertThat(Regex.of(pattern, false).test(text)).isEqualTo(matches);
	}

	@Test
	void lineBreakDodgesNoPattern() {
		assertThat(Regex.of("^/a.*b$", false).test("/a\nb")).isTrue();
		assertThat(Regex.of("^/open$", false).test("/open\n")).isFalse();
	}

	@RestController
	static class App {

		@Bean
		ModuleSettings menuSettings() {
			return ModuleSettings.of(MENUS);
		}

		@GetMapping("/**")
		String menus(Request request) {
			return request.config().get(MENUS).toString();
		}

	}

}
