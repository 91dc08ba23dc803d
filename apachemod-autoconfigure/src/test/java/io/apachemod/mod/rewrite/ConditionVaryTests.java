package io.apachemod.mod.rewrite;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Vary is what httpd sends, and the cache keeps clients apart even where it sends none.
 */
class ConditionVaryTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "apachemod.compression.auto: false", App.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static final AtomicInteger DIRECTORIES = new AtomicInteger();

	private static final String SERVER = "DocumentRoot www~CacheEnable mem /~CacheQuickHandler On~Header set Cache-Control max-age=60~<Directory ${ROOT}/www>~AllowOverride All~</Directory>~";

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			RewriteCond %{HTTP_USER_AGENT} Mobile | User-Agent |
			RewriteCond %{HTTP_USER_AGENT} Mobile [NV] | |
			RewriteCond %{HTTP_USER_AGENT} !Desk | User-Agent |
			RewriteCond %{HTTP_USER_AGENT} Mobile [OR]~RewriteCond %{HTTP:X-A} 1 | User-Agent |
			RewriteCond %{HTTP:X-A} 2 [OR]~RewriteCond %{HTTP_USER_AGENT} Mobile | User-Agent |
			RewriteCond %{HTTP_USER_AGENT} Mobile~RewriteCond %{HTTP:X-A} 1 | User-Agent, X-A |
			RewriteCond expr "%{HTTP_USER_AGENT} =~ /Mobile/" | User-Agent | User-Agent
			RewriteCond expr "req_novary('User-Agent') == 'Mobile'" | |
			SetEnvIf User-Agent Mobile M~RewriteCond %{ENV:M} 1 | |
			""")
	void eachClientGetsItsPage(String conditions, String mobileVary, String desktopVary) {
		for (String place : List.of("htaccess", "index", "Directory", "server")) {
			for (List<String> agents : List.of(List.of("Mobile", "Desk"), List.of("Desk", "Mobile"))) {
				String directory = "/d" + DIRECTORIES.incrementAndGet();
				conf.write("www" + directory + "/index.html", "Desk");
				conf.write("www" + directory + "/m.html", "Mobile");
				String rules = "RewriteEngine On~" + conditions + "~RewriteRule index.html$ " + directory + "/m.html~";
				conf.write("www" + directory + "/.htaccess", place.matches("htaccess|index") ? rules : "");
				TestServer server = conf.load(SERVER + (place.equals("server") ? rules
						: place.equals("Directory") ? "<Directory ${ROOT}/www>~" + rules + "</Directory>" : ""));
				for (String agent : Stream.concat(agents.stream(), agents.stream()).toList()) {
					Reply reply = server.get(directory + (place.equals("index") ? "/" : "/index.html"),
							"User-Agent: " + agent, "X-A: " + (agent.equals("Mobile") ? 1 : 0));
					assertThat(reply.text()).as(place + agents).isEqualTo(agent);
					assertThat(reply.header("Vary")).as(place + agents + agent)
						.isEqualTo(agent.equals("Mobile") ? mobileVary : desktopVary);
				}
			}
		}
	}

	@Test
	void controllerAddsToWhatAConditionRead() {
		TestServer server = conf.load("<If \"%{HTTP_USER_AGENT} == 'Mobile'\">~Header set X-M 1~</If>");
		assertThat(server.get("/own").headers().getValuesAsList("Vary")).containsExactlyInAnyOrder("X-Own",
				"User-Agent");
	}

	@Test
	void rulesThatLookOnlyAtTheUrlLeaveHitsQuick() {
		conf.write("www/page.html", "page");
		TestServer server = conf.load(SERVER
				+ "RewriteEngine On~RewriteCond %{HTTP_HOST} .~RewriteRule ^/p$ /page.html~<Location /p>~Order allow,deny~Allow from env=IN~</Location>~BrowserMatch Known IN");
		assertThat(server.get("/p", "User-Agent: Known").text()).isEqualTo("page");
		assertThat(server.get("/p").text()).isEqualTo("page");
	}

	@RestController
	static class App {

		@RequestMapping("/own")
		ResponseEntity<String> own() {
			return ResponseEntity.ok().varyBy("X-Own").body("own");
		}

	}

}
