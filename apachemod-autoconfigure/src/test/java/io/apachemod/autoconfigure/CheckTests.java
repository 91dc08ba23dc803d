package io.apachemod.autoconfigure;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import jakarta.servlet.Filter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.web.server.WebFilter;

import io.apachemod.hook.TestConfigHook;
import io.apachemod.testing.ChildServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs {@code --apachemod.check} in a JVM of its own, as it ends that. */
class CheckTests {

	@TempDir
	Path root;

	@Test
	void goodFileIsReportedWithNoPortAndNoBeanOfTheApplication() throws Exception {
		assertThat(check(0, """
				ServerSignature On
				DocumentRoot .
				CustomLog access.log common
				CacheRoot cache
				CacheEnable disk /
				Redirect permanent /old /new
				<VirtualHost *:80>
				ServerName shop.test
				Alias /docs /srv/docs
				<Location /gone>
				Redirect gone
				Require ip 10.0.0.0/8
				</Location>
				</VirtualHost>""")).containsSubsequence("What is published where", "Main server", "/own a module",
				"/old redirect 301 to /new", "/ files in " + this.root, "all else the application", "named shop.test",
				"/gone status 410", "/docs files in /srv/docs", "What has no effect:", "ServerSignature",
				"What is refused: nothing.");
		assertThat(this.root.toFile().list()).containsExactlyInAnyOrder("httpd.conf", "output");
	}

	@Test
	void frontFileIsReportedInTheOrderThatHoldsAndWithPlaces() throws Exception {
		String file = this.root.resolve("httpd.conf").toString();
		assertThat(check(0, """
				LoadModule a_module a.so
				LoadModule b_module b.so
				LimitRequestFieldSize 9000
				SSLVerifyClent require
				<Directory /srv>
				AllowOverride FileInfo
				</Directory>
				<Location /shop>
				ProxyPass ajp://app:8009/shop
				</Location>
				<Location /shop/admin>
				ProxyPass !
				SetHandler balancer-manager
				</Location>
				<Location /old>
				JkMount w
				RewriteRule /live ws://app:8009%{REQUEST_URI} [P]
				</Location>
				JkMount /x/* w
				JkUnMount /x/*.png w
				RewriteEngine On
				RewriteRule ^/a\\ b - [F]
				RewriteRule ^/api(.*) ajp://app:8009/api$1 [P]""", "--server.max-http-request-header-size=2KB",
				"--apachemod.proxy.application=ajp://app:8009,jk://w"))
			.containsSubsequence("/old the application, as ws://app:8009%{REQUEST_URI}, where", "^/a\\ b status 403",
					"^/api(.*) the application, as ajp://app:8009/api$1", "/shop/admin left out of the proxy",
					"/shop the application", "/old the application, as the worker", "/x/*.png left out",
					"/x/* the application", "What has no effect:", "LoadModule", file + ", lines 1, 2",
					"SSLVerifyClent (httpd has no such directive", file + ", line 4",
					"LimitRequestFieldSize 9000 (" + file + ", line 3) conflicts with server.max-http",
					"What is not checked: the .htaccess files", file + ", line 5")
			.containsOnlyOnce("balancer-manager");
	}

	@Test
	void wrongFileEndsWithEveryMistake() throws Exception {
		assertThat(check(1, "User www\nRewriteEngin On\nAuthLDAPURL ldap://a")).containsSubsequence(
				"What has no effect:", "User", "What is refused:", "httpd.conf, line 2)", "RewriteEngine",
				"httpd.conf, line 3)", "Spring Security");
	}

	private String check(int status, String lines, String... options) throws Exception {
		Path file = Files.writeString(this.root.resolve("httpd.conf"), lines);
		Path output = this.root.resolve("output");
		// The port is taken, so opening it would fail
		try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			Process process = new ProcessBuilder(ChildServer
				.command(WebStack.current(), App.class, "", taken.getLocalPort(), List.of("-XX:TieredStopAtLevel=1"),
						Stream.concat(Stream.of("--apachemod.check", "--management.server.port=0",
								"--apachemod.config-file=" + file), Stream.of(options))
							.toList()))
				.redirectErrorStream(true)
				.redirectOutput(output.toFile())
				.start();
			try {
				assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
			}
			finally {
				process.destroyForcibly();
			}
			String text = Files.readString(output);
			assertThat(process.exitValue()).as(text).isEqualTo(status);
			return text.replaceAll(" +", " ");
		}
	}

	@EnableAutoConfiguration
	static class App {

		public static void main(String[] args) {
			SpringApplication.run(App.class, args);
		}

		@Bean
		WebFilter filterThatNeedsTheDatabase() {
			throw new IllegalStateException("The database is down");
		}

		@Bean
		Filter servletFilterThatNeedsIt() {
			throw new IllegalStateException("The database is down");
		}

		@Bean
		TestConfigHook ownModule() {
			return (server, report) -> report.publishes("/own", "a module");
		}

	}

}
