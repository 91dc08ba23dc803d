package io.apachemod.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** Files as distributions lay them out, and the lines in them that nothing uses. */
@ExtendWith(OutputCaptureExtension.class)
class StockFileTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() throws IOException {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "OVERRIDDEN: property");
		conf.write("www/index.html", "banana");
		conf.write("www/app/index.php", "source");
		conf.write("www/cgi-bin/tool", "source");
		conf.write("www/cgi-bin/index.html", "source");
		conf.write("www/page.shtml",
				"<!--#include virtual=\"/app/index.php\" --><!--#include file=\"app/index.php\" -->");
		conf.write("mime.types", "text/html html");
		Files.createDirectories(root.resolve("logs"));
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static void assertServesPagesButNoScripts(TestServer server) {
		assertThat(server.get("/").text()).isEqualTo("banana");
		assertThat(Stream.of("tool", "tool/more", "", "none").map((name) -> server.get("/cgi-bin/" + name).status()))
			.containsExactly(403, 403, 403, 404);
	}

	@Test
	void layoutOfTheContainerImageLoads(CapturedOutput output) {
		TestServer server = conf.load("""
				ServerRoot "${ROOT}"
				Listen 80
				LoadModule mpm_event_module modules/mod_mpm_event.so
				LoadModule authz_core_module modules/mod_authz_core.so
				<IfModule !mpm_prefork_module>~</IfModule>
				<IfModule unixd_module>~User www-data~Group www-data~</IfModule>
				ServerAdmin nobody@example.org
				<Directory />~AllowOverride none~Require all denied~</Directory>
				DocumentRoot "${ROOT}/www"
				<Directory "${ROOT}/www">~Options Indexes FollowSymLinks~Require all granted~</Directory>
				ErrorLog /proc/self/fd/2
				<IfModule log_config_module>~LogFormat "seen %U" short~CustomLog /proc/self/fd/1 short~</IfModule>
				<IfModule alias_module>~ScriptAlias /cgi-bin/ "${ROOT}/www/cgi-bin/"~</IfModule>
				<IfModule headers_module>~RequestHeader unset Proxy early~</IfModule>
				<IfModule mime_module>~TypesConfig mime.types~</IfModule>
				<IfModule proxy_html_module>~Include conf/extra/proxy-html.conf~</IfModule>
				<IfModule ssl_module>~SSLRandomSeed startup builtin~</IfModule>""");
		assertServesPagesButNoScripts(server);
		Eventually.holds(() -> assertThat(output.getOut()).contains("seen /cgi-bin/none"));
	}

	@Test
	void layoutOfRedHatLoads(CapturedOutput output) {
		conf.write("conf.modules.d/00-base.conf",
				Stream.of("authz_core", "mime_magic", "userdir", "dav", "lua", "mpm_prefork")
					.map("LoadModule %1$s_module modules/mod_%1$s.so"::formatted)
					.collect(Collectors.joining("~")));
		conf.write("conf.modules.d/01-cgi.conf",
				"<IfModule mpm_prefork_module>~LoadModule cgi_module modules/mod_cgi.so~</IfModule>");
		conf.write("conf.d/userdir.conf",
				"""
						<IfModule mod_userdir.c>~UserDir disabled~</IfModule>
						<Directory "/home/*/public_html">~AllowOverride FileInfo~Require method GET POST OPTIONS~</Directory>""");
		conf.write("conf.d/welcome.conf", """
				<LocationMatch "^/+$">~Options -Indexes~ErrorDocument 403 /.noindex.html~</LocationMatch>
				Alias /.noindex.html /usr/share/httpd/noindex/index.html""");
		conf.write("conf.d/autoindex.conf",
				"IndexOptions FancyIndexing~AddIcon /icons/back.gif ..~ReadmeName README.html");
		conf.write("conf.d/fcgid.conf", "AddHandler fcgid-script fcg fcgi~FcgidIPCDir /run/mod_fcgid");
		conf.write("conf.d/php.conf", """
				<IfModule !mod_php.c>~<FilesMatch \\.(php|phar)$>
				SetHandler "proxy:unix:/run/php-fpm/www.sock|fcgi://localhost"
				</FilesMatch>~</IfModule>
				<IfModule mod_php.c>~php_value session.save_handler "files"~</IfModule>""");
		TestServer server = conf.load("""
				Listen 80
				Include conf.modules.d/*.conf
				DocumentRoot www
				<IfModule cgi_module>~ScriptAlias /cgi-bin/ www/cgi-bin/~</IfModule>
				CustomLog "logs/access_log" combined
				AddDefaultCharset UTF-8
				<IfModule mime_magic_module>~MIMEMagicFile conf/magic~</IfModule>
				AddHandler type-map var
				EnableSendfile on
				IncludeOptional conf.d/*.conf""");
		assertServesPagesButNoScripts(server);
		assertThat(server.get("/app/index.php").status()).isEqualTo(403);
		assertThat(output).contains("MIMEMagicFile (", "UserDir (", "AddHandler type-map (", "ScriptAlias /cgi-bin/");
	}

	@ParameterizedTest
	@ValueSource(strings = { "AddHandler cgi-script .php", "AddType application/x-httpd-php .php",
			"<Files *.php>~ForceType application/x-httpd-php~</Files>", "ScriptAliasMatch ^/(.*\\.php) ${ROOT}/www/$1",
			"<IfModule php_module>~php_flag a b~<Files *.php>~SetHandler application/x-httpd-php~</Files>~</IfModule>",
			"<IfModule mod_fcgid.c>~<If false>~</If>~<Else>~AddHandler fcgid-script .php~</Else>~</IfModule>",
			"RewriteEngine On~<Directory ${ROOT}/www>~RewriteRule \\.php - [H=cgi-script]~</Directory>",
			"ScriptAlias /app www/app~AddHandler other .php" })
	void noWayLeadsToTheSourceOfAScript(String lines) {
		TestServer server = conf
			.load("DocumentRoot www~AddType text/plain .php~DirectoryIndex index.php~AcceptPathInfo On~"
					+ "Options +MultiViews +Includes~AddOutputFilter INCLUDES .shtml~" + lines);
		assertThat(server.get("/app/index.php").status()).isEqualTo(403);
		for (String path : List.of("/app/", "/app/index", "/app/index.php/more", "/app/index.php;a=b")) {
			assertThat(server.get(path).text()).as(path).doesNotContain("source");
		}
		assertThat(server.get("/page.shtml").text()).doesNotContain("source");
	}

	@Test
	void linesThatDoNothingInHttpdLoad(CapturedOutput output) {
		conf.write("www/open/.htaccess", "Require all denied");
		conf.write("www/open/a.txt", "banana");
		TestServer server = conf.load("DocumentRoot www~<Location />~AllowOverride All~</Location>"
				+ "~<Proxy *>~AllowOverride None~</Proxy>~RewriteLogLevel 0~ModPagespeed off");
		assertThat(server.get("/open/a.txt").text()).isEqualTo("banana");
		assertThat(output).contains("AllowOverride outside <Directory>", "RewriteLogLevel (", "ModPagespeed (");
	}

	@Test
	void typeMapIsNotSentEvenAsAnErrorDocument() {
		conf.write("www/error.html.var", "Content-type: text/html\nBody:--\nsource\n--\n");
		TestServer server = conf
			.load("DocumentRoot www~AddHandler type-map var~Redirect gone /gone~ErrorDocument 410 /error.html.var");
		assertThat(server.get("/error.html.var").status()).isEqualTo(403);
		assertThat(server.get("/gone").status()).isEqualTo(410);
		assertThat(server.get("/gone").text()).contains("Gone").doesNotContain("source");
	}

	@Test
	void envvarsGivesWhatNoPropertyDoes() {
		conf.write("debian/envvars", """
				if [ -n "$OTHER" ] ; then
				\tSUFFIX=-other
				fi
				export BASE=/var/log/apache2$SUFFIX # a comment
				export LOGS="${BASE}/a b"
				export OVERRIDDEN=file
				export RUN=$(hostname)""");
		assertThat(conf.load("ServerRoot debian~Header always set X-Values \"${LOGS},${OVERRIDDEN}\"")
			.get("/")
			.header("X-Values")).isEqualTo("/var/log/apache2/a b,property");
		assertThatThrownBy(() -> conf.load("ServerRoot debian~<Directory ${RUN}>~</Directory>"))
			.hasMessageContaining("has no value");
	}

	@Test
	void unknownMapInHtaccessFindsNothing() {
		conf.write("www/maps/.htaccess",
				"RewriteEngine On~RewriteRule ^never /${no:x}~RewriteRule ^hit /to?${no:x|d}-${no:y} [R]");
		conf.write("www/maps/f", "file");
		TestServer server = conf.load("DocumentRoot www~<Directory ${ROOT}/www>~AllowOverride All~</Directory>");
		assertThat(server.get("/maps/f").text()).isEqualTo("file");
		assertThat(server.get("/maps/hit").header("Location")).endsWith("/to?d-");
	}

	@ParameterizedTest
	@CsvSource({ "s/a/o,bonono", "s/a/,bnn" })
	void substituteNeedsNoLastSlash(String rule, String text) {
		assertThat(
				conf.load("DocumentRoot www~SetOutputFilter SUBSTITUTE~Substitute " + rule).get("/index.html").text())
			.isEqualTo(text);
	}

}
