package io.apachemod.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.context.ConfigurableApplicationContext;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Keeps the reference page and the IDE metadata in step with the declarations. */
class ReferenceTests {

	private static final String COMMAND = "./mvnw -pl apachemod-autoconfigure test -Dtest=ReferenceTests -Dreference.write";

	private static final Path PAGE = Path.of("../docs/reference.md");

	private static final Path METADATA = Path.of("src/main/resources/META-INF/spring-configuration-metadata.json");

	private static Catalog catalog;

	@BeforeAll
	static void readDeclarations() {
		try (TestServer server = TestServer.start("")) {
			catalog = new Catalog(((ConfigurableApplicationContext) server.context()).getBeanFactory());
		}
	}

	@Test
	void pageAndMetadataAreUpToDate() throws IOException {
		assertThat(catalog.settings().stream().filter((setting) -> setting.help().isBlank()))
			.as("Settings with no help. Give each one, and run: " + COMMAND)
			.isEmpty();
		assertHolds(PAGE, ReferencePage.of(catalog.byModule()));
		assertHolds(METADATA, IdeMetadata.of(catalog.byModule()));
	}

	@Test
	void aDefaultAsWrittenIsReadAsTheDefault() {
		for (Setting<?> setting : catalog.settings()) {
			List<String> words = Property.of(setting).defaultWords();
			if (setting.form() == Setting.Form.VALUE && !words.isEmpty()) {
				Object read = setting.parse(new Directive(setting.property(), words, words.get(0), List.of(), null));
				assertThat(read).as("%s", setting).isEqualTo(setting.defaultValue());
			}
		}
	}

	@Test
	void pageOnLimitsGivesTheDefaults() throws IOException {
		Map<String, Setting<?>> settings = new HashMap<>();
		catalog.settings().forEach((setting) -> settings.put(setting.property(), setting));
		List<MatchResult> stated = Pattern
			.compile("`((?!server\\.|spring\\.)[a-z.-]+)`, (\\d[\\d,]*\\b)(?: ([KMG]B|ms|s(?=econds)))?")
			.matcher(Files.readString(Path.of("../docs/limits.md")))
			.results()
			.toList();
		assertThat(stated).hasSizeGreaterThan(10).allSatisfy((limit) -> {
			Setting<?> setting = settings.get(limit.group(1));
			String text = limit.group(2).replace(",", "") + Regex.group(limit, 3);
			Object read = setting.parse(new Directive(setting.property(), List.of(text), text, List.of(), null));
			assertThat(read).as(limit.group()).isEqualTo(setting.defaultValue());
		});
	}

	@Test
	void metadataNamesAreUniqueAndCanonical() {
		JsonNode metadata = new JsonMapper().readTree(IdeMetadata.of(catalog.byModule()));
		assertThat(metadata.get("properties").findValuesAsString("name")).doesNotHaveDuplicates()
			.allMatch(ConfigurationPropertyName::isValid)
			.contains("apachemod.config-file", "apachemod.locations", "apachemod.cache.enable")
			.containsAll(metadata.get("hints").findValuesAsString("name"))
			.doesNotContain("apachemod.index-options");
	}

	private static void assertHolds(Path file, String expected) throws IOException {
		if (System.getProperty("reference.write") != null) {
			Files.writeString(file, expected);
		}
		assertThat(Files.exists(file) && Files.readString(file).equals(expected))
			.withFailMessage("%s is out of date. Run: %s", file.getFileName(), COMMAND)
			.isTrue();
	}

}
