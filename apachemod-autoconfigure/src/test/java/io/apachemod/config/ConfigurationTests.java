package io.apachemod.config;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.unit.DataSize;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.config.internal.ConfigurationReader;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.request.Request;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ConfigurationTests {

	private static final Setting<String> TEXT = Setting.text("greeting.text", "hello")
		.directive("Greeting")
		.help("What to say.");

	private static final Setting<Boolean> LOUD = Setting.flag("greeting.loud", false);

	private static final Setting<Duration> PAUSE = Setting.duration("greeting.pause", Duration.ZERO).in(Scope.SERVER);

	private static final Setting<List<List<String>>> GUESTS = Setting
		.rules("greeting.guests", Directive::arguments, "name", "titles")
		.directive("Guest");

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			name: placeholder
			apachemod:
			  cache:
			  greeting: { loud: on, pause: 90, guests: [ann] }
			  locations:
			    - { path: /a/b, greeting.text: ab }
			    - { path: /a, greeting: { text: a, guests: ['guest "bob \\"b\\" c" x'] } }
			    - { path: /a/b/c, greeting: { loud: off, guests: [{ name: cy, titles: [dr, prof] }] } }
			    - { path: /empty/, greeting: { guests: [], text: "${name}" } }
			    - { path: "/w/*/[0-9]?", greeting.text: wildcard }
			    - { path: "/deep/**", greeting.text: deep }
			    - { match: '\\.json$', greeting.text: regex }
			  virtual-hosts:
			    - server-name: One.test
			      server-alias: ["*.one.test"]
			      greeting.text: one
			      locations: [{ path: /a, greeting.loud: false }]
			    - { server-name: two.one.test, greeting.text: two }
			""", Greeting.class);

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			main          | /             | hello true PT1M30S [[ann]]
			main          | /a            | a true PT1M30S [[ann], [bob "b" c, x]]
			main          | /ab           | hello true PT1M30S [[ann]]
			main          | /a/b          | a true PT1M30S [[ann], [bob "b" c, x]]
			main          | /a/b/c/d      | a false PT1M30S [[ann], [bob "b" c, x], [cy, dr, prof]]
			main          | /empty        | hello true PT1M30S [[ann]]
			main          | /empty/x      | placeholder true PT1M30S []
			main          | /w/x/1y       | wildcard true PT1M30S [[ann]]
			main          | /w/x/x/1y     | hello true PT1M30S [[ann]]
			main          | /deep         | deep true PT1M30S [[ann]]
			main          | /deep/x/y.json | regex true PT1M30S [[ann]]
			ONE.test.:99  | /             | one true PT1M30S [[ann]]
			two.one.test  | /a            | a false PT1M30S [[ann], [bob "b" c, x]]
			""")
	void scopesMergeInWrittenOrder(String host, String path, String settings) {
		assertThat(servers.plain().get(path, "Host: " + host).text()).isEqualTo(settings);
	}

	@Test
	void requestsWithTheSameSectionsShareTheirConfig() {
		Set<Config> configs = servers.plain().bean(Greeting.class).configs;
		configs.clear();
		List.of("/a/1", "/a/2", "/a").forEach(servers.plain()::get);
		assertThat(configs).hasSize(1);
	}

	@Test
	void variablesOverrideYamlAndListsComeWhole() {
		StandardEnvironment environment = new StandardEnvironment();
		environment.getPropertySources()
			.addLast(new SystemEnvironmentPropertySource("test-systemEnvironment",
					Map.of("APACHEMOD_GREETING_TEXT", "variable", "APACHEMOD_GREETING_GUESTS_0", "zed",
							"APACHEMOD_LIMIT_REQUEST_BODY", "2kb", "APACHEMOD_PORT", "tcp://x")));
		environment.getPropertySources()
			.addLast(TestServer.yaml("apachemod.greeting: { text: yaml, loud: true, guests: [ann, bob] }"));
		Config config = ConfigurationReader
			.read(environment,
					new Declarations(List.of(ModuleSettings.of(TEXT, LOUD, GUESTS, CoreSettings.LIMIT_REQUEST_BODY)),
							null))
			.main()
			.config();
		assertThat(List.of(config.get(TEXT), config.get(LOUD), config.get(GUESTS),
				config.get(CoreSettings.LIMIT_REQUEST_BODY)))
			.containsExactly("variable", true, List.of(List.of("zed")), DataSize.ofKilobytes(2));
	}

	@ParameterizedTest
	@ExtendWith(OutputCaptureExtension.class)
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
							brotli.compression-quality: 12                          | apachemod.brotli.compression-quality      | from 0 to 11
							locations: [{ path: /a, deflate.buffer-size: big }]     | apachemod.locations[0].deflate.buffer-size | from 64B to 16MB
							deflate.alter-etag: Suffix                              | apachemod.deflate.alter-etag              | add-suffix, no-change, remove
							enabled: maybe                                          | apachemod.enabled                         | true (On) or false (Off)
							compresion.min-size: 1                                  | apachemod.compresion.min-size             | nearest is 'compression.min-size'
							virtual-hosts: [{ server-name: a, greeting.txt: b }]    | apachemod.virtual-hosts[0].greeting.txt   | nearest is 'greeting.text'
							filters.output: [DEFLATE, BROTLI_COMPRES]               | apachemod.filters.output[1]               | nearest is 'BROTLI_COMPRESS'
							filters.input: INFLATE                                  | apachemod.filters.input                   | nearest is 'DEFLATE'
							filters.by-type: [DEFLATE html]                         | apachemod.filters.by-type[0]              | no media type
							compression.codings: [brotli]                           | apachemod.compression.codings[0]          | Choose from: br, gzip, zstd
							compression.auto: [true]                                | apachemod.compression.auto                | one value
							cache.enable: [{ type: mem, ulr: /a }]                  | apachemod.cache.enable[0].ulr             | nearest is 'url'
							cache.enable: [{ url: /a }]                             | apachemod.cache.enable[0]                 | needs a 'type'
							cache.enable: { type: mem }                             | apachemod.cache.enable.type               | a dash before each item
					cache.disable: [api]                                    | apachemod.cache.disable[0]                | such as /api
							locations: [{ path: /a, greeting.pause: 1s }]           | apachemod.locations[0].greeting.pause     | Put it at the top level
							locations: [{ require: [all denied] }]                  | apachemod.locations[0]                    | either a 'path' or a 'match'
							locations: [{ path: admin }]                            | apachemod.locations[0].path               | as in '/admin'
							locations: [{ match: "(" }]                             | apachemod.locations[0].match              | Unclosed group
							virtual-hosts: [{ greeting.text: a }]                   | apachemod.virtual-hosts[0]                | needs a 'server-name'
							""")
	void wrongConfigurationStopsStartUpWithPlaceAndRemedy(String yaml, String property, String remedy,
			CapturedOutput output) {
		assertThatThrownBy(() -> TestServer.start("apachemod:\n  " + yaml, Greeting.class)).isNotNull();
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", property + " (", "test.yml",
				" - 2:", "Action:", remedy);
	}

	@RestController
	static class Greeting {

		final Set<Config> configs = ConcurrentHashMap.newKeySet();

		@Bean
		ModuleSettings greetingSettings() {
			return ModuleSettings.of(TEXT, LOUD, PAUSE, GUESTS);
		}

		@GetMapping("/**")
		String settings(Request request) {
			Config config = request.config();
			this.configs.add(config);
			return config.get(TEXT) + " " + config.get(LOUD) + " " + config.get(PAUSE) + " " + config.get(GUESTS);
		}

	}

}
