package io.apachemod.config;

import java.nio.file.Path;
import java.util.List;

import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** What is wrong with a file is told once, whole and by its right name. */
class MistakesTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "");
		conf.write("guard.conf", "Include deeper.conf");
		conf.write("deeper.conf", "<Location /a>~Require all denied~</Location>");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static InvalidConfigurationException refusal(String lines) {
		return Assertions.catchThrowableOfType(InvalidConfigurationException.class, () -> conf.load(lines));
	}

	private static List<String> lines(InvalidConfigurationException refusal) {
		return refusal.mistakes()
			.stream()
			.map((mistake) -> mistake.place().replaceAll(" \\(.*line |\\)", ":"))
			.toList();
	}

	@Test
	void everyKindOfMistakeComesInOneMessageInTheFilesOrder() {
		InvalidConfigurationException refusal = refusal("""
				RewriteEngin On
				Include missing.conf
				<Location nowhere>
				Header sett A b
				</Location>
				<Location /a>
				<RequireAll>
				Require ipp 10.0.0.1
				Require usr ann
				</RequireAll>
				</Locaton>
				SetOutputFilter NOTHING
				CustomLog slf4j combind
				CustomLog no/such/directory common
				RewriteEngine On
				RewriteRule a ${none:b}
				FilterChain unknown
				<Files a""");
		assertThat(lines(refusal)).containsExactly("RewriteEngin:3:", "Include:4:", "Location:5:", "Header:6:",
				"Require:10:", "Require:11:", "Locaton:13:", "SetOutputFilter:14:", "CustomLog:15:", "CustomLog:16:",
				"RewriteRule:18:", "FilterChain:19:", "Files:20:", "Files:20:");
		assertThat(refusal).hasMessageStartingWith("The configuration has 14 mistakes.")
			.hasMessageContainingAll("nearest is 'RewriteEngine'", "never closed");
		assertThat(refusal.place()).startsWith("RewriteEngin (");
	}

	@ParameterizedTest
	@ValueSource(strings = { "LogFormat %z mine~CustomLog slf4j mine", "<If nonsense>~</If>~<Else>~</Else>",
			"RewriteEngine On~RewriteMap m txt:missing~RewriteRule a ${m:b}",
			"CustomLog slf4j combind~<VirtualHost *:80>~</VirtualHost>", "Include httpd.conf~Include httpd.conf",
			"<Directory /a>~<Files b>~</Directory>" })
	void oneMistakeBringsNoOthers(String lines) {
		InvalidConfigurationException refusal = refusal(lines);
		assertThat(refusal.mistakes()).containsExactly(refusal);
		assertThat(refusal).hasMessage(refusal.place() + ": " + refusal.problem());
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			AuthLDAPURL ldap://directory/o=a | mod_authnz_ldap | Spring Security
			<Location />~AuthBasicProvider file ldap~</Location> | mod_authnz_ldap | Spring Security
			<Location />~<RequireAll>~Require ldap-group cn=a~</RequireAll>~</Location> | mod_authnz_ldap | LDAP
			<Location />~AuthType shibboleth~</Location> | mod_shib | saml2Login
			<IfModule mod_shib.c>~ShibRequestSetting requireSession 1~</IfModule> | mod_shib | saml2Login
			OIDCClientID a | mod_auth_openidc | oauth2Login
			secruleengine On | mod_security2 | firewall
			WSGIScriptAlias / /a.wsgi | mod_wsgi | runs no scripts
			ProxyRemote * http://gateway:3128 | mod_proxy | no forward proxy
			<Macro Site $name>~</Macro> | mod_macro | Define
			<Directory ${ROOT}>~Dav On~</Directory> | mod_dav | WebDAV
			AllowMethods GET | mod_allowmethods | Require method
			ContentDigest On | core | Remove the line
			""")
	void realDirectiveIsNoTypingMistake(String lines, String module, String remedy) {
		assertThat(refusal(lines)).hasMessageContainingAll("httpd's " + module, remedy)
			.hasMessageNotContaining("nearest");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			<IfModule proxy_html_module>~Include guard.conf~</IfModule> | deeper.conf, line 2
			<IfModule security2_module>~IncludeOptional g*.conf~</IfModule> | deeper.conf, line 2
			<IfModule security2_module>~Include missing.conf~</IfModule> | httpd.conf, line 4
			<IfModule security2_module>~IncludeOptional ${UNKNOWN}/*.conf~</IfModule> | httpd.conf, line 4
			""")
	void includeThatMayRestrictIsNeverSkipped(String lines, String place) {
		assertThat(refusal(lines)).hasMessageContainingAll(place, "may restrict access");
	}

}
