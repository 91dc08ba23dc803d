package io.apachemod.docs;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.config.InvalidConfigurationException;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

/** Compiles or loads every block of code and configuration in the README and the docs. */
class DocsTests {

	/** Languages that the library does not read. */
	private static final List<String> UNCHECKED = List.of("sh", "xml", "html", "json", "text");

	private static JavaBlocks java;

	private static ConfigurationBlocks configuration;

	@BeforeAll
	static void start(@TempDir Path scratch) throws IOException {
		java = new JavaBlocks(scratch);
		configuration = new ConfigurationBlocks(scratch);
	}

	@AfterAll
	static void stop() throws IOException {
		configuration.close();
		java.close();
	}

	@TestFactory
	Stream<DynamicTest> everyBlockWorks() throws IOException {
		List<Block> blocks = Block.all();
		assertThat(blocks).extracting(Block::language).contains("java", "yaml", "apache");
		return blocks.stream()
			.filter((block) -> !UNCHECKED.contains(block.language()))
			.map((block) -> DynamicTest.dynamicTest(block.place(),
					() -> assertThatCode(() -> check(block)).as(block.place()).doesNotThrowAnyException()));
	}

	private static void check(Block block) throws IOException {
		switch (block.language()) {
			case "java" -> assertThat(java.compile(block.text())).isEmpty();
			case "yaml" -> configuration.loadYaml(block.text());
			case "apache" -> configuration.loadConf(block.text());
			default -> throw new AssertionError("Label the block java, yaml, apache, or one of " + UNCHECKED);
		}
	}

	@Test
	void wrongJavaIsCaught() {
		assertThat(java.compile("request.noSuchMethod();")).singleElement().asString().contains("noSuchMethod");
		assertThat(java.compile("@Bean FixupsHook hook() { return (request) -> 403; }")).isNotEmpty();
	}

	@Test
	void wrongConfigurationIsCaught() {
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> configuration.loadYaml("apachemod.brotli.compression-quality: 99"));
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> configuration.loadConf("BrotliCompressionQuality 99"));
		assertThatIllegalStateException().isThrownBy(() -> configuration.loadYaml("apachmod.enabled: true"));
	}

}
